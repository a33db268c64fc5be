/* The mean of a residual over the views holds what is left of the detector's offsets, which may be
 * many times the noise of such a mean. Near the axis, that would pass for a spot. */
#ifndef OGMCT_RESTORE_VIEW_MEAN_H
#define OGMCT_RESTORE_VIEW_MEAN_H

#include "model/cost.h"

/* Each has a value for each column. */
typedef struct {
    double *weights; /* their sum over the views and rows */
    double *means;   /* of y - Ax */
    double *spare;
    float *sorted;
} ogmct_view_means;

/* For some rows of W(y - Ax). Returns the deviation that noise gives a mean of weight 1. */
double ogmct_average_views(const ogmct_terms *terms, ogmct_range rows, const float *residual,
                           ogmct_view_means own);

/* Shrinks what all views have in common to the size of noise. `rings` is the root mean square of
 * the offsets that were taken from the data. */
bool ogmct_shrink_view_means(const ogmct_terms *terms, double rings, float *residual,
                             ogmct_error *error);

#endif
