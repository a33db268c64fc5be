/* The JSON files of an OME-Zarr image: version 0.4, on Zarr 2. */
#ifndef OGMCT_IO_VOLUMES_ZARR_METADATA_H
#define OGMCT_IO_VOLUMES_ZARR_METADATA_H

#include "io/volumes/pyramid.h"

/* Into that folder, which has one for each level. */
bool ogmct_zarr_describe(const char *path, const ogmct_pages *pages, const ogmct_pyramid *pyramid,
                         ogmct_error *error);

#endif
