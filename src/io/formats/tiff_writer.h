/* TIFFs that ImageJ opens with the right voxel size and values. */
#ifndef OGMCT_IO_FORMATS_TIFF_WRITER_H
#define OGMCT_IO_FORMATS_TIFF_WRITER_H

#include "io/arrays/pages.h"

#include <stdio.h>

/* An ogmct_writer for ogmct_pages. */
bool ogmct_tiff_write(FILE *stream, const void *pages, ogmct_error *error);

/* Beyond that it writes a BigTIFF, which ImageJ's own reader does not take. */
bool ogmct_fits_classic_tiff(const ogmct_pages *pages);

/* An ogmct_maker for ogmct_pages: a folder with a TIFF for each, or an empty one as room for them.
 */
bool ogmct_tiff_make_folder(const char *path, const void *pages, ogmct_error *error);
bool ogmct_tiff_fill_folder(const ogmct_pages *pages, size_t first, size_t count, const char *path,
                            ogmct_error *error);
#define OGMCT_SLICE_FILES "slice_*.tif"

#endif
