/* Ordered subsets: a cone's cost in parts, each from some of the views, for many cheap steps.
 *
 * A circular orbit leaves some waves unmeasured, at flat faces away from its plane. Only real rays
 * know which, so a Hessian model built from blurs would hold them far too stiffly. */
#ifndef OGMCT_MODEL_ORDERED_SUBSETS_H
#define OGMCT_MODEL_ORDERED_SUBSETS_H

#include "model/cost.h"

typedef struct ogmct_subsets ogmct_subsets;

/* How many subsets momentum can bear. */
size_t ogmct_subset_count(const ogmct_geometry *geometry);

/* What one takes with that many, besides an image. */
double ogmct_subsets_bytes(const ogmct_geometry *geometry);

/* Borrows the cost. */
ogmct_subsets *ogmct_subsets_create(ogmct_cost *cost, size_t count, ogmct_error *error);
void ogmct_subsets_destroy(ogmct_subsets *subsets);

/* Overwrites `largest`, in each pixel, with the largest that any subset's estimate of AᵀWA v has
 * there. */
void ogmct_subsets_largest_hessian(ogmct_subsets *subsets, const float *v, float *largest);

/* The same f as the cost's own objective, with parts and no mixing. */
ogmct_objective ogmct_subsets_objective(ogmct_subsets *subsets);

#endif
