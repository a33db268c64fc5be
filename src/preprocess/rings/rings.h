/* Rings: an offset for each pixel of a detector row, solved for together with a slice of that row.
 *
 * Offsets show only in the mean over the views. The edges of the slice that cross only some spokes
 * explain a part of that mean, and the rest is shared between a round object and the offsets, by
 * which explains it more simply. docs/methods.md has the model. */
#ifndef OGMCT_PREPROCESS_RINGS_RINGS_H
#define OGMCT_PREPROCESS_RINGS_RINGS_H

#include "preprocess/rectify.h"

/* Over the rows that were looked at, the sum of their mean squared offsets. */
typedef struct {
    double squares;
    size_t rows;
} ogmct_ring_tally;

/* Takes the offsets from raw rows whose gaps have been filled, each row by itself. A row stays as
 * it is unless it clearly has offsets, and if it is too small to tell or the axis is not on it. It
 * adds to the tally. */
bool ogmct_remove_rings(const ogmct_measurements *raw, ogmct_ring_tally *tally, ogmct_error *error);

/* The most memory that it takes besides the rows. */
double ogmct_rings_bytes(double rows, size_t columns);

#endif
