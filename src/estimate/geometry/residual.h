/* The part of the data that is left unexplained by the best image, found by CGLS.
 *
 * Norms are those of the ramp filter under a Hann window. In that norm AᵀA is nearly the identity,
 * so conjugate gradients need few steps; edges, which show the geometry, count for more than the
 * beam's level does; and a residual's relative size is about that of the error in an image. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_RESIDUAL_H
#define OGMCT_ESTIMATE_GEOMETRY_RESIDUAL_H

#include "estimate/geometry/reprojection.h"

/* For each view, one more pattern that may be added to the projections in any amount. */
typedef struct {
    const float *patterns; /* a set of sinograms */
    double *amounts;       /* for each view, overwritten; or NULL */
} ogmct_view_freedom;

/* Takes from `values` the best projections that so many steps find. `freedom` may be NULL. If they
 * are the residual, the image follows. */
void ogmct_remove_projections(ogmct_reprojection *fit, float *values,
                              const ogmct_view_freedom *freedom, size_t most_steps);

/* More than CGLS needs in this norm; it stops sooner by itself. */
enum { OGMCT_FULL_STEPS = 40 };

/* The product of two residuals is the dot product of one with the other, weighed. What all views
 * have in common counts for little: it may be rings. */
void ogmct_weigh_residual(const ogmct_reprojection *fit, const float *values, float *weighted);

/* With the common part in full. It is above 0. */
double ogmct_whole_square(ogmct_reprojection *fit, const float *values);

static inline double ogmct_data_square(ogmct_reprojection *fit)
{
    return ogmct_whole_square(fit, fit->data);
}

/* The root of a residual's square over that of the data. */
double ogmct_relative_norm(ogmct_reprojection *fit, const float *values);

#endif
