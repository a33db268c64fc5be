/* The penalty, as its few settings describe it. */
#ifndef OGMCT_PENALTY_PENALTY_H
#define OGMCT_PENALTY_PENALTY_H

#include "penalty/bank.h"

typedef enum {
    OGMCT_PAIRS,  /* β Σ b ψ(x_j - x_k), where b is 1 over the neighbours' distance in pixels */
    OGMCT_FILTERS /* see bank.h */
} ogmct_prior;

typedef struct {
    ogmct_potential potential;
    double beta;
    double interslice; /* a factor on b across slices; 0 if the volume has only one */
    ogmct_prior prior;
    double blend; /* of the filters */
    /* One more filter, with a weight of β times this: the step along a direction, in radians from
     * x. */
    double directional, direction;
    ogmct_materials materials; /* whose weight is times β */
} ogmct_penalty;

ogmct_bank ogmct_bank_of(const ogmct_penalty *penalty);

/* Unless `gradient` is NULL, adds the penalty's gradient in those slices to it. Returns the penalty
 * of all that has its first pixel in them. */
double ogmct_penalty_evaluate(const ogmct_penalty *penalty, const ogmct_neighbourhood *around,
                              ogmct_range slices, float *gradient);

/* That of the pairs between the slice below and the first. */
double ogmct_penalty_below(const ogmct_penalty *penalty, const ogmct_neighbourhood *around);

/* Adds the gradient in some rows, counted through all slices, to about 3e-5 of itself. `gradient`
 * starts with the first of them. It works on the calling thread alone. */
void ogmct_penalty_add_slopes(const ogmct_penalty *penalty, const ogmct_neighbourhood *around,
                              ogmct_range rows, float *gradient);

/* The Hessian at its largest multiplies a wave by this. Its phase advances by `right` radians a
 * column and by `down` a row, and its sign flips from slice to slice. */
double ogmct_penalty_stiffness(const ogmct_penalty *penalty, double right, double down);

/* A bound on the size of every eigenvalue of its Hessian, anywhere. It may take a millisecond. */
double ogmct_penalty_lipschitz(const ogmct_penalty *penalty);

/* With δ times the factor, and the same pull on large steps. So β is divided by it, unless the
 * potential is quadratic. */
ogmct_penalty ogmct_widened(ogmct_penalty penalty, double factor);

/* The penalty that has that largest Hessian for all values up to about 1. */
ogmct_penalty ogmct_quadratic_likeness(ogmct_penalty penalty);

#endif
