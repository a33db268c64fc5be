/* From a raw detector to the one that is solved with: made upright, and then binned. */
#ifndef OGMCT_PREPROCESS_RECTIFY_H
#define OGMCT_PREPROCESS_RECTIFY_H

#include "base/error.h"
#include "geometry/raw_detector.h"
#include "preprocess/sinogram/sinogram.h"

#include <math.h>

/* The raw rows that some upright ones are made from, before any binning. */
ogmct_range ogmct_raw_rows(const ogmct_geometry *raw, ogmct_range upright);

/* The column of the axis in a raw row. */
static inline double ogmct_center_in_row(const ogmct_geometry *raw, size_t row)
{
    double lean = tan(raw->tilt) * raw->row_pitch / raw->pitch;
    return raw->center + lean * ((double)row - raw->center_row);
}

/* In rows: the furthest that any view has moved along the axis. */
double ogmct_largest_row_shift(const ogmct_geometry *raw);

/* Makes one row of so many columns, from those upright rows. A bin is the mean of its good values,
 * with their mean weight. What comes from beyond the detector, from a gap or from beside a bad
 * value has no weight. */
bool ogmct_rectify_row(const ogmct_measurements *raw, ogmct_range rows, size_t binning,
                       size_t columns, float *data, float *weights, ogmct_error *error);

#endif
