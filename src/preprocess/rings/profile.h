/* The mean of a row over its views, less the edges of its slice; and what its ripple from column to
 * column says of the noise and of the offsets. */
#ifndef OGMCT_PREPROCESS_RINGS_PROFILE_H
#define OGMCT_PREPROCESS_RINGS_PROFILE_H

#include "preprocess/rings/spoke_edges.h"

/* Each array has a value for each column. */
typedef struct {
    ogmct_polar polar;
    size_t columns;
    float *data; /* a copy, with its gaps filled */
    double *values;
    ogmct_lost_variances lost; /* of the object's steps, from the slice */
    double *noises;            /* the values' variances, were there no offsets */
    double *variances;         /* the same with the small offsets */
    double offset_variance;    /* of the small offsets; 0 unless they are clear */
    double ripple;             /* the usual variance of a value */
    double *sizes,
        largest;     /* the mean size of a column's line integrals, and the largest of those */
    double *means;   /* [sector][column]: of the data themselves, over a few runs of views */
    double *missing; /* the part of a column that is bad */
    double *halves[2], *spare;
    float *sorted;
} ogmct_ring_profile;

/* Borrows the geometry of one raw row, which has 16 columns or more. Bad values are NaN. On
 * failure too, `profile` is to be released. */
bool ogmct_profile_open(ogmct_ring_profile *profile, const ogmct_geometry *row, const float *marked,
                        ogmct_error *error);
void ogmct_profile_release(ogmct_ring_profile *profile);

/* What it holds, without the ogmct_edges_bytes that measuring takes. */
double ogmct_profile_bytes(size_t columns);

/* The slice is made without the offsets that are known so far, but the values keep them. */
bool ogmct_measure_profile(ogmct_ring_profile *profile, const double *offsets, ogmct_error *error);

/* As a ratio of variances, in the columns that see only air; 1 if those are too few. */
double ogmct_offsets_over_noise(const ogmct_ring_profile *profile);

/* How much smoother most views are without those offsets, as a part of their roughness. It
 * is near 1 for the detector's, and near or below 0 for any that only the slice's errors have put
 * there. */
double ogmct_smoothing_by(const ogmct_ring_profile *profile, const double *offsets);

/* Whether some runs of views get much rougher without the offsets of those columns. */
bool ogmct_do_views_lack(const ogmct_ring_profile *profile, const double *offsets,
                         ogmct_range band);

/* Of at most a row's worth of any values. */
double ogmct_profile_median(const ogmct_ring_profile *profile, const double *values,
                            ogmct_range part);

#endif
