#include "output/image_format.h"

#include "io/arrays/rescaled.h"
#include "io/formats/hdf5_reader.h"
#include "io/formats/hdf5_writer.h"
#include "io/formats/tiff_writer.h"
#include "io/locator.h"
#include "io/volumes/mrc_writer.h"
#include "io/volumes/nrrd_writer.h"
#include "io/volumes/zarr_writer.h"

#include <fnmatch.h>
#include <sys/stat.h>

static ogmct_dataset *reopen_tiff(const char *path, const ogmct_pages *pages, ogmct_error *error)
{
    (void)pages;
    return ogmct_dataset_open(path, NULL, error);
}

static ogmct_dataset *reopen_hdf5(const char *path, const ogmct_pages *pages, ogmct_error *error)
{
    (void)pages;
    return ogmct_hdf5_open(path, "/volume", error);
}

static ogmct_dataset *decoded(ogmct_dataset *stored, const ogmct_pages *pages, ogmct_error *error)
{
    ogmct_value_scale line = pages->calibration;
    return stored && line.scale > 0 ? ogmct_rescaled(stored, line.scale, line.offset, error)
                                    : stored;
}

/* Of a file that the pages end. */
static ogmct_dataset *reopen_tail(const char *path, const ogmct_pages *pages, ogmct_error *error)
{
    struct stat status;
    size_t size = stat(path, &status) == 0 ? (size_t)status.st_size : 0,
           tail = pages->count * pages->rows * pages->columns * ogmct_stored_size(pages);
    ogmct_raw_layout layout = {3,
                               {pages->count, pages->rows, pages->columns},
                               ogmct_stored_sample(pages),
                               size > tail ? size - tail : 0};
    return decoded(ogmct_raw_open(path, &layout, error), pages, error);
}

static ogmct_dataset *reopen_zarr(const char *path, const ogmct_pages *pages, ogmct_error *error)
{
    return decoded(ogmct_zarr_reopen(path, pages, error), pages, error);
}

static bool is_slice(const char *name)
{
    return fnmatch(OGMCT_SLICE_FILES, name, 0) == 0;
}

const ogmct_format_info *ogmct_format_info_of(ogmct_image_format format)
{
    static const ogmct_format_info formats[OGMCT_FORMAT_COUNT] = {
        [OGMCT_TIFF] = {".tif", "", ogmct_tiff_write, NULL, reopen_tiff},
        [OGMCT_TIFF_FOLDER] = {"", "/slice_00000.tif", NULL, ogmct_tiff_make_folder, reopen_tiff,
                               is_slice, ogmct_tiff_fill_folder},
        [OGMCT_HDF5] = {".h5", "", NULL, ogmct_hdf5_make, reopen_hdf5},
        [OGMCT_NRRD] = {".nrrd", "", ogmct_nrrd_write, NULL, reopen_tail},
        [OGMCT_MRC] = {".mrc", "", ogmct_mrc_write, NULL, reopen_tail},
        [OGMCT_ZARR] = {".zarr", "/.zattrs", NULL, ogmct_zarr_make, reopen_zarr, ogmct_is_zarr_part,
                        ogmct_zarr_fill}};
    return &formats[format];
}
