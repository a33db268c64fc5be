/* The parts of a dataset for which room was made, but which were never written. A part is a frame
 * or, with fewer dimensions, a row or a value. */
#ifndef OGMCT_IO_ARRAYS_UNWRITTEN_H
#define OGMCT_IO_ARRAYS_UNWRITTEN_H

#include "io/arrays/dataset.h"

typedef enum { OGMCT_WRITTEN, OGMCT_PARTLY_WRITTEN, OGMCT_UNWRITTEN } ogmct_written;

/* The number of parts. */
static inline size_t ogmct_leading_size(const ogmct_dataset *dataset)
{
    return dataset->rank == 3   ? dataset->frames
           : dataset->rank == 2 ? dataset->rows
                                : dataset->columns;
}

/* A file does not record how much of a chunk was written. This marks the last frames of a stack as
 * unwritten if they hold only `*fill`, which reading may change, and follow a measured frame. */
bool ogmct_mark_blank_end(ogmct_dataset *dataset, const double *fill, ogmct_written *parts,
                          ogmct_error *error);

/* Names the parts in the dataset's caveat. It is an error if nothing was written. */
bool ogmct_report_unwritten(ogmct_dataset *dataset, const ogmct_written *parts, ogmct_error *error);

#endif
