#include "phantom/noise.h"

#include "base/numeric.h"
#include "base/random.h"

#include <math.h>

size_t ogmct_add_photon_noise(float *line_integrals, size_t size, double photons, uint64_t seed,
                              size_t first)
{
    size_t starved = 0;
#pragma omp parallel for schedule(static) reduction(+ : starved)
    for (size_t i = 0; i < size; i++) {
        ogmct_random random = ogmct_random_stream(seed, first + i);
        double count = ogmct_random_poisson(&random, photons * exp(-(double)line_integrals[i]));
        starved += count == 0;
        line_integrals[i] = (float)log(photons / ogmct_max(count, 0.5));
    }
    return starved;
}
