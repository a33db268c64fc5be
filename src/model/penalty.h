/* The penalty β Σ b ψ(x_j - x_k). Each pair of neighbours counts once, and b is 1 over their
 * distance in pixels: 8 neighbours in a slice, and 2 across slices. */
#ifndef OGMCT_MODEL_PENALTY_H
#define OGMCT_MODEL_PENALTY_H

#include "geometry/geometry.h"
#include "model/potential.h"

typedef struct {
    ogmct_potential potential;
    double beta;
    double interslice; /* b across slices; 0 if the volume has only one */
} ogmct_penalty;

/* An image, and the slices just outside it; either may be NULL. */
typedef struct {
    const ogmct_geometry *geometry;
    const float *image, *below, *above;
} ogmct_neighbourhood;

/* Unless `gradient` is NULL, adds the penalty's gradient in those slices to it. Returns the penalty
 * of the pairs whose first pixel is in them. */
double ogmct_penalty_evaluate(const ogmct_penalty *penalty, const ogmct_neighbourhood *around,
                              ogmct_range slices, float *gradient);

/* That of the pairs whose first pixel is in the slice below. */
double ogmct_penalty_below(const ogmct_penalty *penalty, const ogmct_neighbourhood *around);

/* Adds the gradient in some rows, counted through all slices, to about 3e-5 of itself. `gradient`
 * starts with the first of them. It works on the calling thread alone. */
void ogmct_penalty_add_slopes(const ogmct_penalty *penalty, const ogmct_neighbourhood *around,
                              ogmct_range rows, float *gradient);

/* A bound on the largest eigenvalue of its Hessian, anywhere. */
double ogmct_penalty_lipschitz(const ogmct_penalty *penalty);

#endif
