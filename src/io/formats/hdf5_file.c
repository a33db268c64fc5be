#include "io/formats/hdf5_file.h"

#include "base/mutex.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Whether it prints its errors is set for each thread. */
void ogmct_hdf5_enter(void)
{
    ogmct_mutex_lock(OGMCT_MUTEX_HDF5);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

void ogmct_hdf5_leave(void)
{
    ogmct_mutex_unlock(OGMCT_MUTEX_HDF5);
}

static herr_t keep_innermost(unsigned depth, const H5E_error2_t *entry, void *cause)
{
    if (depth == 0)
        snprintf(((ogmct_hdf5_text *)cause)->text, sizeof(ogmct_hdf5_text), "%s", entry->desc);
    return 0;
}

ogmct_hdf5_text ogmct_hdf5_cause(void)
{
    ogmct_hdf5_text cause = {"HDF5 gives no reason"};
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_innermost, &cause);
    return cause;
}

hid_t ogmct_hdf5_open_file(const char *path, ogmct_error *error)
{
    hid_t access = H5Pcreate(H5P_FILE_ACCESS), file = H5Fopen(path, H5F_ACC_RDONLY, access);
#if H5_VERSION_GE(1, 10, 7) && !(H5_VERS_MINOR == 12 && H5_VERS_RELEASE == 0)
    /* Network file systems often refuse locks. Not at first, since all who have one file open must
     * agree on this. */
    if (file < 0 && H5Pset_file_locking(access, false, true) >= 0)
        file = H5Fopen(path, H5F_ACC_RDONLY, access);
#endif
    if (file < 0)
        ogmct_error_set(error, true, "the HDF5 file is truncated or damaged: %s",
                        ogmct_hdf5_cause().text);
    H5Pclose(access);
    return file;
}

void ogmct_hdf5_close(hid_t handle)
{
    if (handle >= 0)
        H5Idec_ref(handle);
}

bool ogmct_hdf5_has(hid_t place, const char *name)
{
    return H5Lexists(place, name, H5P_DEFAULT) > 0;
}

/* Says why `name`, whose parents all open, does not. */
static void explain_link(hid_t file, const char *name, ogmct_error *error)
{
    H5L_info_t link;
    char value[PATH_MAX] = "";
    const char *target_file, *target;
    if (H5Lget_info(file, name, &link, H5P_DEFAULT) < 0)
        ogmct_error_set(error, true, "there is no %s in the file", name);
    else if (link.type == H5L_TYPE_HARD || link.u.val_size > sizeof value ||
             H5Lget_val(file, name, value, sizeof value, H5P_DEFAULT) < 0)
        ogmct_error_set(error, true, "%s is not a dataset, or is damaged", name);
    else if (link.type == H5L_TYPE_EXTERNAL &&
             H5Lunpack_elink_val(value, link.u.val_size, NULL, &target_file, &target) >= 0)
        ogmct_error_set(error, true, "%s is an external link to %s:%s, which cannot be opened",
                        name, target_file, target);
    else
        ogmct_error_set(error, true, "%s is a link to %s, which cannot be opened", name, value);
}

hid_t ogmct_hdf5_open_dataset(hid_t file, const char *name, hid_t access, ogmct_error *error)
{
    hid_t dataset = H5Dopen2(file, name, access);
    if (dataset >= 0)
        return dataset;
    char part[PATH_MAX] = "";
    for (size_t length = 0; name[length];) {
        length += 1 + strcspn(name + length + 1, "/");
        snprintf(part, sizeof part, "%.*s", (int)length, name);
        if (H5Oexists_by_name(file, part, H5P_DEFAULT) <= 0)
            break;
    }
    explain_link(file, part, error);
    return dataset;
}

static herr_t read_all(hid_t source, hid_t type, void *values)
{
    return H5Iget_type(source) == H5I_ATTR
               ? H5Aread(source, type, values)
               : H5Dread(source, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values);
}

static hssize_t count_of(hid_t source)
{
    hid_t space = H5Iget_type(source) == H5I_ATTR ? H5Aget_space(source) : H5Dget_space(source);
    hssize_t count = H5Sget_simple_extent_npoints(space);
    ogmct_hdf5_close(space);
    return count;
}

/* A few strings are joined by colons, as an `axes` attribute may be either. */
ogmct_hdf5_text ogmct_hdf5_string(hid_t place, const char *name, const char *attribute)
{
    enum { MOST = 4, LONGEST = 60 };
    hid_t source = attribute ? H5Aopen_by_name(place, name, attribute, H5P_DEFAULT, H5P_DEFAULT)
                             : H5Dopen2(place, name, H5P_DEFAULT);
    hid_t stored = attribute ? H5Aget_type(source) : H5Dget_type(source), type = H5Tcopy(stored);
    hssize_t count = count_of(source);
    char fixed[MOST][LONGEST + 1] = {""}, *variable[MOST] = {NULL};
    bool is_variable = H5Tis_variable_str(type) > 0;
    bool is_read = H5Tget_class(type) == H5T_STRING && count <= MOST &&
                   (is_variable || (H5Tset_size(type, LONGEST + 1) >= 0 &&
                                    H5Tset_strpad(type, H5T_STR_NULLTERM) >= 0)) &&
                   read_all(source, type, is_variable ? (void *)variable : fixed) >= 0;

    ogmct_hdf5_text joined = {""};
    for (hssize_t i = 0; is_read && i < count; i++) {
        size_t used = strlen(joined.text);
        snprintf(joined.text + used, sizeof joined.text - used, "%s%.*s", i ? ":" : "", LONGEST,
                 variable[i] ? variable[i] : fixed[i]);
        H5free_memory(variable[i]);
    }
    ogmct_hdf5_close(type);
    ogmct_hdf5_close(stored);
    ogmct_hdf5_close(source);
    return joined;
}

double ogmct_hdf5_number(hid_t place, const char *name)
{
    hid_t dataset = H5Dopen2(place, name, H5P_DEFAULT);
    hssize_t count = count_of(dataset);
    double *values = count > 0 && count <= 1 << 20 ? malloc((size_t)count * sizeof *values) : NULL;
    double first = values && read_all(dataset, H5T_NATIVE_DOUBLE, values) >= 0 ? *values : NAN;
    free(values);
    ogmct_hdf5_close(dataset);
    return first;
}
