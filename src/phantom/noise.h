/* Photon noise on simulated line integrals. */
#ifndef OGMCT_PHANTOM_NOISE_H
#define OGMCT_PHANTOM_NOISE_H

#include <stddef.h>
#include <stdint.h>

/* Replaces each y by -log(count / photons), with a Poisson count of mean photons × exp(-y), which
 * must be finite. A count of 0 has no logarithm and is taken as 1/2; returns how many were.
 * `first` is the first ray's index in its scan, so a part gets the noise that it has in the whole.
 */
size_t ogmct_add_photon_noise(float *line_integrals, size_t size, double photons, uint64_t seed,
                              size_t first);

#endif
