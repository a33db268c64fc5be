/* Aᵀ: integrates each bundle's measurements into a profile, then sums those over image patches. */
#ifndef OGMCT_OPERATORS_UPRIGHT_BACK_H
#define OGMCT_OPERATORS_UPRIGHT_BACK_H

#include "operators/kernels/kernel.h"

typedef struct ogmct_back ogmct_back;

/* Borrows the geometry and the bundles. */
ogmct_back *ogmct_back_create(const ogmct_geometry *geometry, const ogmct_bundles *bundles,
                              const ogmct_kernel *kernel, ogmct_error *error);
void ogmct_back_destroy(ogmct_back *back);

void ogmct_back_apply(ogmct_back *back, bool for_fbp, const float *projections, float *image);

#endif
