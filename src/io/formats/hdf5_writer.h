/* A stack as the dataset /volume of an HDF5 file, with its voxel size and scale as attributes. */
#ifndef OGMCT_IO_FORMATS_HDF5_WRITER_H
#define OGMCT_IO_FORMATS_HDF5_WRITER_H

#include "io/arrays/pages.h"

/* An ogmct_maker for ogmct_pages. */
bool ogmct_hdf5_make(const char *path, const void *pages, ogmct_error *error);

#endif
