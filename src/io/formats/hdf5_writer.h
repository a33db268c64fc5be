/* A stack as the dataset /volume of an HDF5 file, with its voxel size and scale as attributes. */
#ifndef OGMCT_IO_FORMATS_HDF5_WRITER_H
#define OGMCT_IO_FORMATS_HDF5_WRITER_H

#include "io/arrays/pages.h"

/* An ogmct_maker for ogmct_pages. */
bool ogmct_hdf5_make(const char *path, const void *pages, ogmct_error *error);

/* With no pixel size, the pages' unit is that of the values. */
typedef struct {
    const char *name;
    ogmct_pages pages;
    bool is_list; /* it has one page of one row, and gets one axis */
} ogmct_hdf5_array;

/* An ogmct_maker for an array of those, of which the last has no name. */
bool ogmct_hdf5_make_arrays(const char *path, const void *arrays, ogmct_error *error);

#endif
