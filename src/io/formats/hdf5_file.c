#include "io/formats/hdf5_file.h"

#include "base/mutex.h"
#include "io/system/file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

/* A file that an external link leads to is locked as the library's defaults say, however the link's
 * own file was opened. So those are switched where locks fail, until ogmct_hdf5_leave. */
static bool is_default_switched;

static void switch_default_locking(void)
{
    hbool_t is_used = true, is_optional = true;
    H5Pget_file_locking(H5P_FILE_ACCESS_DEFAULT, &is_used, &is_optional);
    H5Pset_file_locking(H5P_FILE_ACCESS_DEFAULT, !is_used, is_optional);
    is_default_switched = !is_default_switched;
}

static void set_default_switched(bool is_switched)
{
    if (is_switched != is_default_switched)
        switch_default_locking();
}

/* Whether it prints its errors is set for each thread. */
void ogmct_hdf5_enter(void)
{
    ogmct_mutex_lock(OGMCT_MUTEX_HDF5);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

void ogmct_hdf5_leave(void)
{
    set_default_switched(false);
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

hid_t ogmct_hdf5_unlocked_access(void)
{
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    hbool_t is_used = true, is_optional = true;
    H5Pget_file_locking(access, &is_used, &is_optional);
    H5Pset_file_locking(access, false, is_optional);
    return access;
}

bool ogmct_hdf5_is_being_written(const char *path)
{
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    bool is_locked = file >= 0 && flock(file, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    if (file >= 0)
        close(file);
    return is_locked;
}

/* Sets the error if the library's message tells of something other than damage. */
static bool explain_cause(const char *what, ogmct_hdf5_text cause, ogmct_error *error)
{
    const char *number = strstr(cause.text, "errno = ");
    if (strstr(cause.text, "already open for write"))
        ogmct_error_set(
            error, true,
            "%s is still being written (as a live SWMR file is), or its writer never "
            "closed it; wait for the writer or, if it is gone, run h5clear -s on the file",
            what);
    else if (strstr(cause.text, "version"))
        ogmct_error_set(error, true,
                        "%s seems to be in a newer format than this HDF5 %d.%d reads (%s); build "
                        "ogmct with a newer HDF5, or copy the data with h5py's libver='earliest'",
                        what, H5_VERS_MAJOR, H5_VERS_MINOR, cause.text);
    else if (number)
        ogmct_error_set(error, true, "%s cannot be %s: %s", what,
                        strstr(cause.text, "unable to lock")
                            ? "locked, as HDF5_USE_FILE_LOCKING demands"
                            : "read",
                        strerror((int)strtol(number + strlen("errno = "), NULL, 10)));
    else
        return false;
    return true;
}

/* By default HDF5 reads 64 KiB for each row that is wanted, even if those are far apart. */
static hid_t open_for_rows(const char *path, hid_t access)
{
    H5Pset_sieve_buf_size(access, 4 << 10);
    return H5Fopen(path, H5F_ACC_RDONLY, access);
}

/* Many file systems refuse locks. One is tried at first, since all in a process who have one file
 * open must agree on it. */
hid_t ogmct_hdf5_open_file(const char *path, ogmct_error *error)
{
    set_default_switched(false);
    hid_t access = H5Pcreate(H5P_FILE_ACCESS), file = open_for_rows(path, access);
    H5Pclose(access);
    if (file >= 0)
        return file;
    access = ogmct_hdf5_unlocked_access();
    file = open_for_rows(path, access);
    ogmct_hdf5_text cause = ogmct_hdf5_cause();
    if (file < 0 && !explain_cause("the HDF5 file", cause, error))
        ogmct_error_set(error, true, "the HDF5 file is truncated or damaged: %s", cause.text);
    H5Pclose(access);
    set_default_switched(file >= 0);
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

/* HDF5 forgets why it could not open the link's file, so that is tried again where it is likely to
 * be. */
static void explain_external(hid_t file, const char *name, const char *target_file,
                             const char *target, ogmct_error *error)
{
    char own[PATH_MAX] = "", path[PATH_MAX];
    H5Fget_name(file, own, sizeof own);
    int folder = *target_file == '/' ? 0 : (int)(ogmct_base_name(own) - own);
    snprintf(path, sizeof path, "%.*s%s", folder, own, target_file);
    hid_t other = ogmct_hdf5_open_file(path, error);
    if (other >= 0)
        ogmct_error_set(error, true, "that is missing from its file, or cannot be read");
    ogmct_hdf5_close(other);
    ogmct_error_prefix(error, "%s is an external link to %s:%s, which cannot be opened: ", name,
                       target_file, target);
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
        explain_external(file, name, target_file, target, error);
    else
        ogmct_error_set(error, true, "%s is a link to %s, which cannot be opened", name, value);
}

/* A link may lead to a file that cannot be locked, or that is open already with a lock. */
static hid_t open_with_other_locking(hid_t file, const char *name, hid_t access)
{
    switch_default_locking();
    hid_t dataset = H5Dopen2(file, name, access);
    if (dataset < 0)
        switch_default_locking();
    return dataset;
}

hid_t ogmct_hdf5_open_dataset(hid_t file, const char *name, hid_t access, ogmct_error *error)
{
    hid_t dataset = H5Dopen2(file, name, access);
    if (dataset >= 0)
        return dataset;
    ogmct_hdf5_text cause = ogmct_hdf5_cause();
    dataset = open_with_other_locking(file, name, access);
    if (dataset >= 0 || (strstr(cause.text, "bad version") && explain_cause(name, cause, error)))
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
