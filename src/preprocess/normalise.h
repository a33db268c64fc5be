/* From a detector's readings to line integrals. */
#ifndef OGMCT_PREPROCESS_NORMALISE_H
#define OGMCT_PREPROCESS_NORMALISE_H

#include "base/selection.h"
#include "preprocess/sinogram/statistics.h"

#include <stdint.h>

/* The measurements that were marked bad, by cause. */
typedef struct {
    size_t not_finite, not_positive, saturated, dead, outliers;
    size_t starved; /* simulated rays that counted no photon; they are not marked */
    size_t all;
    uint32_t checksum; /* of what was read for them, as it is stored */
} ogmct_tally;

/* Replaces each reading by -log((reading - dark) / (flat - dark)), or by NaN where that means
 * nothing. `flat` and `dark` have a value for each column. */
void ogmct_take_logarithm(ogmct_sinogram sinogram, const float *flat, const float *dark,
                          double saturation, ogmct_tally *tally);

/* Marks what is not finite in line integrals. */
void ogmct_mark_not_finite(ogmct_sinogram sinogram, ogmct_tally *tally);

/* Marks the whole of a column that fails far more often than its neighbours. */
void ogmct_mark_failing_columns(ogmct_sinogram sinogram, ogmct_tally *tally);

/* Marks a whole column, and counts what was good in it as dead. */
void ogmct_mark_column(ogmct_sinogram sinogram, size_t column, ogmct_tally *tally);

/* Shifts each view so that its median over the columns that see only air is 0. `scratch` has room
 * for a view. */
void ogmct_level_air(ogmct_sinogram sinogram, ogmct_selection air, float *scratch);

/* y becomes c[0] y + c[1] y² + ... */
void ogmct_apply_polynomial(float *values, size_t size, const double *coefficients, size_t count);

#endif
