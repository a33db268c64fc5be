/* A and Aᵀ for many slices at once: a stack in layers of 32 slices or one of 16, or a cone as one
 * layer. It turns a batch of bundles and one block of the image at a time into the kernels' order,
 * so it keeps no copy of either whole. */
#ifndef OGMCT_OPERATORS_UPRIGHT_VOLUME_H
#define OGMCT_OPERATORS_UPRIGHT_VOLUME_H

#include "operators/kernels/kernel.h"
#include "operators/subset_order.h"

typedef struct ogmct_volume ogmct_volume;

/* Borrows the bundles and the subsets. */
ogmct_volume *ogmct_volume_create(const ogmct_geometry *geometry, const ogmct_bundles *bundles,
                                  const ogmct_view_subsets *subsets, const ogmct_kernel *kernel,
                                  ogmct_error *error);
void ogmct_volume_destroy(ogmct_volume *volume);
double ogmct_volume_bytes(const ogmct_geometry *geometry, size_t subsets);

/* On the compact sinograms of a subset. */
void ogmct_volume_project(ogmct_volume *volume, size_t subset, const float *image,
                          float *sinograms);
void ogmct_volume_back_project(ogmct_volume *volume, size_t subset, bool for_fbp,
                               const float *sinograms, float *image);

#endif
