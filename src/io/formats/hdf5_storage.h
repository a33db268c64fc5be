/* How a dataset that holds its own values stores them, and which of them were ever written. Left
 * alone, HDF5 reads a fill value in place of the others. */
#ifndef OGMCT_IO_FORMATS_HDF5_STORAGE_H
#define OGMCT_IO_FORMATS_HDF5_STORAGE_H

#include "io/formats/hdf5_file.h"

/* Sizes or indices, one for each axis. */
typedef struct {
    int rank;
    hsize_t at[H5S_MAX_RANK];
} ogmct_hdf5_shape;

typedef struct {
    ogmct_hdf5_shape shape, chunk; /* without chunks, the whole counts as one */
    size_t chunk_bytes;            /* 0 without chunks */
    bool is_compressed, is_empty;
    bool *is_written; /* for each chunk in C order, to be freed; NULL if all are or none is */
    double fill;
} ogmct_hdf5_storage;

ogmct_hdf5_shape ogmct_hdf5_shape_of(hid_t dataset);

/* Errors name neither the file nor the dataset. */
bool ogmct_hdf5_storage_inspect(hid_t dataset, ogmct_hdf5_storage *storage, ogmct_error *error);

/* The bytes of the chunks that one index along `axis` touches, if keeping them saves work; else 0.
 */
size_t ogmct_hdf5_wanted_cache(const ogmct_hdf5_storage *storage, int axis);

/* A new selection of all that was written within the bounds of `wanted`, which may reach beyond the
 * shape. It is H5S_ALL, which is not to be closed, if nothing is missing there. */
hid_t ogmct_hdf5_select_written(const ogmct_hdf5_storage *storage, hid_t wanted);

#endif
