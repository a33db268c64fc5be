/* A diagonal that is at least the cost's Hessian: AᵀWA·1, plus the penalty's bound. Its inverse is
 * a safe step for each pixel, longer than 1 / L where the rays weigh little. */
#ifndef OGMCT_MODEL_DIAGONAL_H
#define OGMCT_MODEL_DIAGONAL_H

#include "model/ordered_subsets.h"

typedef struct {
    const ogmct_terms *terms;
    float *steps;   /* for the penalty as it was when they were measured */
    double largest; /* of the data part, and so a bound on that part of L */
} ogmct_diagonal;

/* Takes one pass. Unless `subsets` is NULL, the diagonal holds for each subset's estimate of the
 * Hessian too. On failure too, `diagonal` is to be released. */
bool ogmct_diagonal_measure(ogmct_cost *cost, ogmct_subsets *subsets, ogmct_diagonal *diagonal,
                            ogmct_error *error);
void ogmct_diagonal_release(ogmct_diagonal *diagonal);

/* An ogmct_plan's `precondition`, under which L is 1. */
void ogmct_diagonal_precondition(void *context, const float *gradient, float *direction);

#endif
