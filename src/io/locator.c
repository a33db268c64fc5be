#include "io/locator.h"

#include "base/memory.h"
#include "io/arrays/file_list.h"
#include "io/arrays/series.h"
#include "io/formats/fits.h"
#include "io/formats/hdf5_reader.h"
#include "io/formats/npy.h"
#include "io/formats/png_reader.h"
#include "io/formats/tiff_reader.h"
#include "io/scanners/mrc_file.h"
#include "io/scanners/scanners.h"
#include "io/scanners/xradia_file.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

ogmct_location ogmct_locate(const char *locator)
{
    ogmct_location place = {.inner = access(locator, F_OK) == 0 ? NULL : strstr(locator, ":/")};
    for (const char *later = place.inner; later; later = strstr(later + 1, ":/"))
        place.inner = later;
    snprintf(place.file, sizeof place.file, "%.*s",
             (int)(place.inner ? (size_t)(place.inner++ - locator) : strlen(locator)), locator);
    return place;
}

bool ogmct_is_data_file(const char *locator)
{
    return ogmct_format_of(ogmct_locate(locator).file) != OGMCT_UNKNOWN_FILE;
}

static ogmct_dataset *open_hdf5(const char *path, const char *part, ogmct_error *error)
{
    ogmct_description scan;
    if (!part && !ogmct_describe_scan(path, &scan, error))
        return NULL;
    return ogmct_hdf5_open(path, part ? part : scan.projections.text + strlen(path) + 1, error);
}

static const struct {
    ogmct_dataset *(*open)(const char *path, ogmct_error *error);
    ogmct_dataset *(*open_part)(const char *path, const char *part, ogmct_error *error);
    bool may_be_skipped; /* its header, if a shape and a type are stated */
} formats[] = {[OGMCT_UNKNOWN_FILE] = {.may_be_skipped = true},
               [OGMCT_TIFF_FILE] = {ogmct_tiff_open},
               [OGMCT_NPY_FILE] = {ogmct_npy_open},
               [OGMCT_PNG_FILE] = {ogmct_png_open},
               [OGMCT_FITS_FILE] = {ogmct_fits_open, NULL, true},
               [OGMCT_HDF5_FILE] = {NULL, open_hdf5},
               [OGMCT_OLE_FILE] = {NULL, ogmct_xradia_open},
               [OGMCT_MRC_FILE] = {NULL, ogmct_mrc_open, true}};

static ogmct_dataset *open_headerless(const char *path, size_t size, ogmct_raw_layout layout,
                                      ogmct_error *error)
{
    size_t page = layout.sample.bits / 8;
    for (int axis = 1; axis < layout.rank; axis++)
        page = ogmct_product(page, layout.shape[axis]);
    if (size > layout.offset && (size - layout.offset) % page == 0) {
        layout.shape[0] = (size - layout.offset) / page;
        return ogmct_raw_open(path, &layout, error);
    }
    ogmct_error_set(error, true,
                    "%s: its %zu bytes do not fit the stated shape and type, which need %zu and "
                    "then a multiple of %zu",
                    path, size, layout.offset, page);
    return NULL;
}

static ogmct_dataset *open_file(const char *path, const char *part, const ogmct_raw_layout *raw,
                                ogmct_error *error)
{
    ogmct_file_format format;
    size_t size;
    if (!ogmct_recognise(path, &format, &size, error))
        return NULL;
    if (raw && !part && formats[format].may_be_skipped)
        return open_headerless(path, size, *raw, error);
    if (formats[format].open_part)
        return formats[format].open_part(path, part, error);
    if (formats[format].open && !part)
        return formats[format].open(path, error);
    ogmct_error_set(error, true, "%s: %s", path,
                    size == 0 ? "the file is empty"
                    : part    ? "this is not an HDF5 file"
                              : "this is not a TIFF, HDF5, MRC, FITS, Zeiss, .npy or PNG file; "
                                "headerless data need data.shape and data.type");
    return NULL;
}

static ogmct_dataset *open_member(const char *path, const void *raw, ogmct_error *error)
{
    return open_file(path, NULL, raw, error);
}

static ogmct_dataset *open_members_part(const char *path, const void *part, ogmct_error *error)
{
    return open_file(path, part, NULL, error);
}

ogmct_dataset *ogmct_dataset_open(const char *locator, const ogmct_raw_layout *raw,
                                  ogmct_error *error)
{
    ogmct_location place = ogmct_locate(locator);
    if (ogmct_is_series(locator))
        return ogmct_series_open(locator, open_member, raw, error);
    return ogmct_is_series(place.file)
               ? ogmct_series_open(place.file, open_members_part, place.inner, error)
               : open_file(place.file, place.inner, raw, error);
}
