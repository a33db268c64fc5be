/* Decompresses the chunks of coming frames on all threads, which the library does on one. It serves
 * stacks that are compressed with gzip, shuffled or not, while the same rows are read from frame
 * after frame. */
#ifndef OGMCT_IO_FORMATS_HDF5_INFLATER_H
#define OGMCT_IO_FORMATS_HDF5_INFLATER_H

#include "base/selection.h"
#include "io/arrays/sample.h"
#include "io/formats/hdf5_tree.h"

typedef struct {
    const ogmct_hdf5_tree *tree; /* NULL if it does not serve this dataset */
    ogmct_sample sample;
    bool is_shuffled;
    int threads;
    size_t room;  /* bytes, for the rows that it holds */
    size_t bytes; /* all that it takes */
    ogmct_selection rows;
    size_t last_frame, stride; /* of the reads so far */
    ogmct_selection frames;    /* that it holds those rows of */
    unsigned char *held;
} ogmct_hdf5_inflater;

/* For an open dataset of frames, rows and columns, all written. Borrows the tree. */
ogmct_hdf5_inflater ogmct_hdf5_inflater_of(const ogmct_hdf5_tree *tree, hid_t dataset,
                                           ogmct_sample sample);
void ogmct_hdf5_inflater_release(ogmct_hdf5_inflater *inflater);

/* As a dataset's `read`, outside the library's lock. False is no error: the library is to read
 * those rows, and will name any damage. */
bool ogmct_hdf5_inflate(ogmct_hdf5_inflater *inflater, size_t frame, ogmct_selection rows,
                        double *values);

#endif
