/* Photon starvation: rays that metal, or a thick part, all but stops. */
#ifndef OGMCT_PREPROCESS_STARVATION_H
#define OGMCT_PREPROCESS_STARVATION_H

#include "preprocess/sinogram/sinogram.h"

/* The logarithm of a few photons is noisy, and leaving out the readings of none biases it. So each
 * such ray gets the mean transmission of the starved rays around it, where NaN counts as 0. A NaN
 * itself stays. `scratch` has room for three views. Returns how many rays it changed. */
size_t ogmct_pool_starved_rays(ogmct_sinogram sinogram, const ogmct_geometry *geometry,
                               float *scratch);

#endif
