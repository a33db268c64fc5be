#include "io/locator.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "io/arrays/file_list.h"
#include "io/arrays/series.h"
#include "io/formats/hdf5_reader.h"
#include "io/formats/npy.h"
#include "io/formats/png_reader.h"
#include "io/formats/tiff_reader.h"
#include "io/scanners/scanners.h"
#include "io/system/file.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

typedef ogmct_dataset *opener(const char *path, ogmct_error *error);

ogmct_location ogmct_locate(const char *locator)
{
    ogmct_location place = {.inner = access(locator, F_OK) == 0 ? NULL : strstr(locator, ":/")};
    for (const char *later = place.inner; later; later = strstr(later + 1, ":/"))
        place.inner = later;
    snprintf(place.file, sizeof place.file, "%.*s",
             (int)(place.inner ? (size_t)(place.inner++ - locator) : strlen(locator)), locator);
    return place;
}

static ogmct_dataset *open_scan_file(const char *path, ogmct_error *error)
{
    ogmct_description scan;
    return ogmct_describe_scan(path, &scan, error)
               ? ogmct_hdf5_open(path, scan.projections.text + strlen(path) + 1, error)
               : NULL;
}

static opener *match_magic(int file, size_t size)
{
    static const struct {
        char magic[5];
        opener *open;
    } formats[] = {{"II*\0", ogmct_tiff_open},  {"MM\0*", ogmct_tiff_open},
                   {"II+\0", ogmct_tiff_open},  {"MM\0+", ogmct_tiff_open},
                   {"\x93NUM", ogmct_npy_open}, {"\x89PNG", ogmct_png_open}};
    char magic[8] = {0};
    for (size_t i = 0; i < OGMCT_COUNT(formats); i++)
        if (pread(file, magic, 4, 0) == 4 && memcmp(magic, formats[i].magic, 4) == 0)
            return formats[i].open;
    /* HDF5 may follow a block of the user's, as in MATLAB's files. */
    for (size_t offset = 0; offset < size; offset = offset ? 2 * offset : 512)
        if (pread(file, magic, 8, (off_t)offset) == 8 && memcmp(magic, "\x89HDF\r\n\x1A\n", 8) == 0)
            return open_scan_file;
    return NULL;
}

/* Sets `*open` to NULL for a file in no known format. */
static bool recognise(const char *path, opener **open, size_t *size, ogmct_error *error)
{
    int file = ogmct_open_file(path, size, error);
    *open = file >= 0 ? match_magic(file, *size) : NULL;
    if (file >= 0)
        close(file);
    return file >= 0;
}

static opener *opener_of(const char *locator)
{
    opener *open;
    recognise(ogmct_locate(locator).file, &open, &(size_t){0}, &(ogmct_error){0});
    return open;
}

bool ogmct_is_data_file(const char *locator)
{
    return opener_of(locator) != NULL;
}

bool ogmct_is_hdf5_file(const char *locator)
{
    return opener_of(locator) == open_scan_file;
}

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

static ogmct_dataset *open_file(const char *locator, const void *raw, ogmct_error *error)
{
    ogmct_location place = ogmct_locate(locator);
    opener *open;
    size_t size;
    if (!recognise(place.file, &open, &size, error))
        return NULL;
    if (place.inner && open == open_scan_file)
        return ogmct_hdf5_open(place.file, place.inner, error);
    if (!place.inner && (open || raw))
        return open ? open(place.file, error)
                    : open_headerless(place.file, size, *(const ogmct_raw_layout *)raw, error);
    ogmct_error_set(error, true, "%s: %s", place.file,
                    size == 0     ? "the file is empty"
                    : place.inner ? "this is not an HDF5 file"
                                  : "this is not a TIFF, HDF5, .npy or PNG file; headerless data "
                                    "need data.shape and data.type");
    return NULL;
}

ogmct_dataset *ogmct_dataset_open(const char *locator, const ogmct_raw_layout *raw,
                                  ogmct_error *error)
{
    return ogmct_is_series(locator) ? ogmct_series_open(locator, open_file, raw, error)
                                    : open_file(locator, raw, error);
}
