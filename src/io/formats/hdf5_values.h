/* Reads the values of a tree that were really written, with few files open and each chunk decoded
 * once. */
#ifndef OGMCT_IO_FORMATS_HDF5_VALUES_H
#define OGMCT_IO_FORMATS_HDF5_VALUES_H

#include "io/formats/hdf5_tree.h"

typedef struct {
    ogmct_hdf5_tree *tree; /* borrowed */
    size_t bytes;          /* about the most memory that the library takes for it */
    double cache_share;    /* of the cache that each dataset wants, which it gets */
    size_t open_count;
    double fill; /* the fill value of the dataset that was read last */
} ogmct_hdf5_values;

ogmct_hdf5_values ogmct_hdf5_values_of(ogmct_hdf5_tree *tree);

/* Puts the points that `wanted` selects where `memory` selects in `values`, and leaves those that
 * were never written as they are. */
bool ogmct_hdf5_values_read(ogmct_hdf5_values *reader, hid_t wanted, hid_t memory, double *values,
                            ogmct_error *error);

/* Says how many of them were written, and opens nothing. `memory` has as many points as `wanted`.
 */
bool ogmct_hdf5_values_count(ogmct_hdf5_values *reader, hid_t wanted, hid_t memory, size_t *count,
                             ogmct_error *error);

#endif
