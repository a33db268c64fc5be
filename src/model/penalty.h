/* The penalty β Σ b ψ(x_j - x_k). Each pair of neighbours counts once, and b is 1 over their
 * distance in pixels: 8 neighbours in a slice, and 2 across slices. */
#ifndef OGMCT_MODEL_PENALTY_H
#define OGMCT_MODEL_PENALTY_H

#include "geometry/geometry.h"
#include "model/potential.h"

typedef struct {
    ogmct_potential potential;
    double beta;
    double interslice; /* b across slices */
} ogmct_penalty;

/* Returns the penalty and, unless `gradient` is NULL, adds its gradient to that. */
double ogmct_penalty_evaluate(const ogmct_penalty *penalty, const ogmct_geometry *geometry,
                              const float *image, float *gradient);

/* A bound on the largest eigenvalue of its Hessian, anywhere. */
double ogmct_penalty_lipschitz(const ogmct_penalty *penalty, const ogmct_geometry *geometry);

#endif
