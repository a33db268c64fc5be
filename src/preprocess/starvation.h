/* Rays that metal, or a thick part, all but stops. Both functions are for counted photons. */
#ifndef OGMCT_PREPROCESS_STARVATION_H
#define OGMCT_PREPROCESS_STARVATION_H

#include "base/error.h"
#include "geometry/geometry.h"

/* The logarithm of a few photons is noisy, and leaving out the readings of none biases it. So each
 * such ray gets the mean transmission of the starved rays around it, where NaN counts as 0. A NaN
 * itself stays. It adds their number to `pooled`. */
bool ogmct_pool_starved_rays(const ogmct_geometry *geometry, float *sinograms, size_t *pooled,
                             ogmct_error *error);

/* At the edge of a metal's shadow, pixels miss the line integrals by far more than the noise, and
 * the misfit would streak. Lowers the weights there. The sinograms are finite. */
void ogmct_downweight_metal_edges(const ogmct_geometry *geometry, const float *sinograms,
                                  float *weights);

#endif
