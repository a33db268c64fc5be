/* OME-Zarr: a folder with a pyramid of the volume. Chunks are not compressed, so each slice can go
 * straight to its place in them, and only a slice of each level is ever in memory. */
#ifndef OGMCT_IO_VOLUMES_ZARR_WRITER_H
#define OGMCT_IO_VOLUMES_ZARR_WRITER_H

#include "io/arrays/dataset.h"
#include "io/arrays/pages.h"

/* An ogmct_maker for ogmct_pages. As room for them, it leaves out the chunks. */
bool ogmct_zarr_make(const char *path, const void *pages, ogmct_error *error);

/* Both ends of the pages move up to a boundary of the chunks. So processes whose pages meet write
 * them all between them, but must be able to fetch each other's. */
bool ogmct_zarr_fill(const ogmct_pages *pages, size_t first, size_t count, const char *path,
                     ogmct_error *error);

/* The memory that those take beyond one page. */
double ogmct_zarr_bytes(const ogmct_pages *pages);

/* The numbers that were stored for those pages; or NULL. */
ogmct_dataset *ogmct_zarr_reopen(const char *path, const ogmct_pages *pages, ogmct_error *error);

/* Whether a file or folder within may have that name. */
bool ogmct_is_zarr_part(const char *name);

#endif
