#include "io/formats/hdf5_writer.h"

#include "base/memory.h"
#include "base/units.h"
#include "base/utf8.h"
#include "io/formats/hdf5_file.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool cannot_write(ogmct_error *error)
{
    return ogmct_fail(error, "cannot write: %s", ogmct_hdf5_cause().text);
}

static bool add_attribute(hid_t dataset, const char *name, hid_t type, hsize_t count,
                          const void *values)
{
    hid_t space = count > 1 ? H5Screate_simple(1, &count, NULL) : H5Screate(H5S_SCALAR);
    hid_t attribute = H5Acreate2(dataset, name, type, space, H5P_DEFAULT, H5P_DEFAULT);
    bool is_added = H5Awrite(attribute, type, values) >= 0;
    ogmct_hdf5_close(attribute);
    ogmct_hdf5_close(space);
    return is_added;
}

static bool add_text(hid_t dataset, const char *name, const char *value)
{
    char printable[64];
    snprintf(printable, sizeof printable, "%s", value);
    ogmct_make_printable(printable);
    hid_t text = H5Tcopy(H5T_C_S1);
    bool is_added = H5Tset_size(text, H5T_VARIABLE) >= 0 && H5Tset_cset(text, H5T_CSET_UTF8) >= 0 &&
                    add_attribute(dataset, name, text, 1, (const char *[]){printable});
    ogmct_hdf5_close(text);
    return is_added;
}

/* element_size_um is what the HDF5 readers of ImageJ and ilastik go by; the scale has netCDF's
 * names. */
static bool describe(hid_t dataset, const ogmct_pages *pages)
{
    if (pages->pixel == 0)
        return !pages->unit || add_text(dataset, "units", pages->unit);
    hid_t number = H5T_NATIVE_DOUBLE;
    double um = 1e6 * ogmct_metres_in(pages->unit), scale = pages->calibration.scale;
    return add_text(dataset, "unit", pages->unit) &&
           (!pages->is_hounsfield || add_text(dataset, "units", OGMCT_HOUNSFIELD)) &&
           add_attribute(dataset, "voxel_size", number, 3,
                         (double[]){pages->spacing, pages->pixel, pages->pixel}) &&
           (isnan(um) ||
            add_attribute(dataset, "element_size_um", number, 3,
                          (double[]){um * pages->spacing, um * pages->pixel, um * pages->pixel})) &&
           (scale == 0 ||
            (add_attribute(dataset, "scale_factor", number, 1, &scale) &&
             add_attribute(dataset, "add_offset", number, 1, &pages->calibration.offset)));
}

static hid_t create_dataset(hid_t file, const ogmct_hdf5_array *array, hid_t type, hid_t space)
{
    hid_t creation = H5Pcreate(H5P_DATASET_CREATE), linking = H5Pcreate(H5P_LINK_CREATE);
    /* Or two runs would not give the same file. */
    H5Pset_obj_track_times(creation, false);
    H5Pset_alloc_time(creation,
                      array->pages.room_at ? H5D_ALLOC_TIME_EARLY : H5D_ALLOC_TIME_DEFAULT);
    H5Pset_create_intermediate_group(linking, true);
    hid_t dataset = H5Dcreate2(file, array->name, type, space, linking, creation, H5P_DEFAULT);
    ogmct_hdf5_close(linking);
    ogmct_hdf5_close(creation);
    return dataset;
}

static bool write_array(hid_t file, const ogmct_hdf5_array *array, ogmct_error *error)
{
    const ogmct_pages *pages = &array->pages;
    hsize_t shape[] = {pages->count, pages->rows, pages->columns},
            one[] = {1, pages->rows, pages->columns};
    int unused = array->is_list ? 2 : 0;
    hid_t type = ogmct_stored_size(pages) == 1   ? H5T_NATIVE_UINT8
                 : ogmct_stored_size(pages) == 2 ? H5T_NATIVE_UINT16
                                                 : H5T_NATIVE_FLOAT;
    hid_t space = H5Screate_simple(3 - unused, shape + unused, NULL),
          memory = H5Screate_simple(3, one, NULL),
          dataset = create_dataset(file, array, type, space);
    float *values = ogmct_allocate(pages->rows, pages->columns * sizeof *values, error);
    bool is_written = values && ((dataset >= 0 && describe(dataset, pages)) || cannot_write(error));
    if (is_written && pages->room_at)
        is_written =
            (*pages->room_at = H5Dget_offset(dataset)) != HADDR_UNDEF || cannot_write(error);
    for (size_t page = 0; is_written && !pages->room_at && page < pages->count; page++)
        is_written = ogmct_encode_page(pages, page, values, error) &&
                     ((H5Sselect_hyperslab(space, H5S_SELECT_SET, (hsize_t[]){page, 0, 0}, NULL,
                                           one + unused, NULL) >= 0 &&
                       H5Dwrite(dataset, type, memory, space, H5P_DEFAULT, values) >= 0) ||
                      cannot_write(error));
    free(values);
    ogmct_hdf5_close(dataset);
    ogmct_hdf5_close(memory);
    ogmct_hdf5_close(space);
    return is_written;
}

static bool write_file(const char *path, const ogmct_hdf5_array *arrays, ogmct_error *error)
{
    ogmct_hdf5_enter();
    /* Nobody else knows of the file until it is whole, and many file systems refuse locks. */
    hid_t access = ogmct_hdf5_unlocked_access(),
          file = H5Fcreate(path, H5F_ACC_TRUNC, H5P_DEFAULT, access);
    bool is_written = file >= 0 || cannot_write(error);
    for (const ogmct_hdf5_array *array = arrays; is_written && array->name; array++)
        is_written = write_array(file, array, error);
    if (file >= 0 && H5Fclose(file) < 0 && is_written)
        is_written = cannot_write(error);
    ogmct_hdf5_close(access);
    ogmct_hdf5_leave();
    return is_written;
}

/* HDF5 cannot close a file on a full disk, and then crashes at exit. So the room is tried first. */
bool ogmct_hdf5_make_arrays(const char *path, const void *arrays, ogmct_error *error)
{
    size_t bytes = 64 << 10;
    for (const ogmct_hdf5_array *array = arrays; array->name; array++)
        bytes += array->pages.count * array->pages.rows * array->pages.columns *
                 ogmct_stored_size(&array->pages);
    int file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666),
        cause = file < 0 ? errno : posix_fallocate(file, 0, (off_t)bytes);
    bool is_made = (cause == 0 || cause == EOPNOTSUPP ||
                    ogmct_fail(error, "cannot write: %s", strerror(cause))) &&
                   write_file(path, arrays, error) &&
                   (fsync(file) == 0 || ogmct_fail(error, "cannot write: %s", strerror(errno)));
    if (file >= 0)
        close(file);
    return is_made;
}

bool ogmct_hdf5_make(const char *path, const void *pages, ogmct_error *error)
{
    return ogmct_hdf5_make_arrays(
        path, (ogmct_hdf5_array[]){{"volume", *(const ogmct_pages *)pages}, {0}}, error);
}
