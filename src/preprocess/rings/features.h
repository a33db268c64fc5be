/* Explains the steps of a profile's Abel inversion as an object's and the detector's:
 *
 *     steps = small steps + a few large ones + inversion of (small offsets + a few bands)
 *
 * The small ones are normal, with given variances. The large steps are edges, slopes and thin walls
 * around the axis, and a band is a run of columns with one offset. Each of these features is taken
 * only if it raises the likelihood by more than its price: the sequential sparse Bayesian learning
 * of Tipping and Faul. What is taken is hardly shrunk, so a wall keeps its height. */
#ifndef OGMCT_PREPROCESS_RINGS_FEATURES_H
#define OGMCT_PREPROCESS_RINGS_FEATURES_H

#include "preprocess/rings/signs.h"

typedef struct {
    const ogmct_abel *abel;
    const double *steps;
    const double *step_variances;   /* positive */
    const double *offset_variances; /* for each column */
    const ogmct_ring_signs *signs;
} ogmct_feature_problem;

typedef struct {
    double *steps;          /* the object's, small and large */
    double *offsets;        /* the small ones */
    double *bands, *narrow; /* the offsets of all bands, and of the narrow ones */
} ogmct_feature_fit;

/* Overwrites the fit's arrays. */
bool ogmct_fit_features(const ogmct_feature_problem *problem, const ogmct_feature_fit *fit,
                        ogmct_error *error);

double ogmct_features_bytes(size_t columns);

#endif
