/* A and Aᵀ for views in any position, as patch.h defines them. A batch of screens is held at a
 * time. */
#ifndef OGMCT_OPERATORS_OBLIQUE_OBLIQUE_H
#define OGMCT_OPERATORS_OBLIQUE_OBLIQUE_H

#include "operators/kernels/kernel.h"

typedef struct ogmct_oblique ogmct_oblique;

/* Borrows the geometry. `subsets` gives each view's. */
ogmct_oblique *ogmct_oblique_create(const ogmct_geometry *geometry, const size_t *subsets,
                                    const ogmct_kernel *kernel, ogmct_error *error);
void ogmct_oblique_destroy(ogmct_oblique *oblique);
double ogmct_oblique_bytes(const ogmct_geometry *geometry);

/* Writes only rays of the subset, and leaves out some that miss the volume. */
void ogmct_oblique_project(ogmct_oblique *oblique, size_t subset, const float *image,
                           float *sinograms);
void ogmct_oblique_back_project(ogmct_oblique *oblique, size_t subset, const float *sinograms,
                                float *image);

#endif
