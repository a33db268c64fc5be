/* A scan resampled to even angles, a few degrees apart, for comparing opposite rays. */
#ifndef OGMCT_ESTIMATE_CENTER_EVEN_ANGLES_H
#define OGMCT_ESTIMATE_CENTER_EVEN_ANGLES_H

#include "base/error.h"
#include "geometry/geometry.h"

typedef struct {
    float *values; /* [angle][column], for the caller to free */
    size_t angles, columns;
    double step; /* radians */
} ogmct_even_scan;

/* Averages the finite sinograms over their rows and over neighbouring views. A scan that stops just
 * short of half a turn is extrapolated at both ends to make one. With too few views there are no
 * angles. */
bool ogmct_resample_evenly(const ogmct_geometry *geometry, const float *sinograms,
                           ogmct_even_scan *even, ogmct_error *error);

/* Overwrites `smooth` with the values under a Gaussian of that deviation, in columns. */
void ogmct_smooth_columns(const ogmct_even_scan *even, double deviation, float *smooth);

#endif
