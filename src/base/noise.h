/* The one estimate of the readings' noise: the median second difference along the detector. */
#ifndef OGMCT_BASE_NOISE_H
#define OGMCT_BASE_NOISE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    const float *values; /* [line][column]; one that is not finite is passed over */
    size_t lines, columns;
    const float *weights; /* if there are any, it is √w × noise that is measured, where w > 0 */
    bool is_counted; /* else, if so, the noise of a ray through air; others have exp(y / 2) times it
                      */
} ogmct_noisy_lines;

/* A standard deviation, from at most `samples` places; 0 if there is none. `scratch` has room for
 * those. */
double ogmct_measure_noise(ogmct_noisy_lines lines, size_t samples, float *scratch);

/* The places, among `size`. They spread evenly, and fall into step with no length of a line. */
size_t ogmct_sample_at(size_t sample, size_t samples, size_t size);

#endif
