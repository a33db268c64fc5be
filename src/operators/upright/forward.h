/* A: integrates the image along its lines, then takes batches of bundles through it in strips. */
#ifndef OGMCT_OPERATORS_UPRIGHT_FORWARD_H
#define OGMCT_OPERATORS_UPRIGHT_FORWARD_H

#include "operators/kernels/kernel.h"

typedef struct ogmct_forward ogmct_forward;

/* Borrows the geometry and the bundles. */
ogmct_forward *ogmct_forward_create(const ogmct_geometry *geometry, const ogmct_bundles *bundles,
                                    const ogmct_kernel *kernel, ogmct_error *error);
void ogmct_forward_destroy(ogmct_forward *forward);

void ogmct_forward_apply(ogmct_forward *forward, const float *image, float *projections);

#endif
