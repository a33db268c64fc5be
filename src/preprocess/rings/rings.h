/* Rings: an offset for each pixel of a detector row, solved for together with a slice of that row.
 *
 * Offsets show only in the mean over the views. The edges of the slice that cross only some spokes
 * explain a part of that mean, and the rest is shared between a round object and the offsets, by
 * which explains it more simply. docs/methods.md has the model. */
#ifndef OGMCT_PREPROCESS_RINGS_RINGS_H
#define OGMCT_PREPROCESS_RINGS_RINGS_H

#include "base/error.h"
#include "geometry/geometry.h"
#include "source/tally.h"

/* What the flats and other rows tell of layers around the axis. All 0 if there are none to ask. */
typedef struct {
    float *lost;   /* for each column: what a row by itself would take of their shadow */
    double center; /* the column of the axis in that */
    double shared; /* the root mean square of the offsets that remain in the rows' mean */
    double price;  /* more evidence that any other layers need, as a log likelihood ratio */
    double least;  /* the deviation of the offsets that the flats' noise makes */
} ogmct_layers;

/* Takes the offsets from raw rows, each by itself; NaN stays. A row is left as it is unless it
 * clearly has offsets, and if it is too small to tell or the axis is not on it. `tallies` has one
 * for each row, or is NULL. */
bool ogmct_remove_rings(const ogmct_geometry *geometry, ogmct_layers layers, float *sinograms,
                        ogmct_tally *tallies, ogmct_error *error);

/* The most memory that it takes besides so many rows. */
double ogmct_rings_bytes(const ogmct_geometry *geometry, double rows);

#endif
