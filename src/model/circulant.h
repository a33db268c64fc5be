/* A preconditioner that undoes the Hessian's blur: S C S, where S evens out the weights from pixel
 * to pixel, and C, applied by FFT, inverts AᵀA's 1 / frequency and the penalty's curvature. */
#ifndef OGMCT_MODEL_CIRCULANT_H
#define OGMCT_MODEL_CIRCULANT_H

#include "model/cost.h"

typedef struct ogmct_circulant ogmct_circulant;

/* For the penalty as it now is. It takes one pass, and borrows the cost. */
ogmct_circulant *ogmct_circulant_create(ogmct_cost *cost, ogmct_error *error);
void ogmct_circulant_destroy(ogmct_circulant *circulant);

/* An ogmct_plan's `precondition`. */
void ogmct_circulant_precondition(void *context, const float *gradient, float *direction);

enum { OGMCT_CIRCULANT_PASSES = 20 };

/* L under the preconditioner. That matrix has negative entries, so there is no upper bound to be
 * had: this is an estimate from OGMCT_CIRCULANT_PASSES power iterations, with a margin. */
bool ogmct_circulant_lipschitz(ogmct_circulant *circulant, double *lipschitz, ogmct_error *error);

#endif
