#include "preprocess/sinogram/statistics.h"

#include "base/memory.h"
#include "base/noise.h"
#include "base/statistics.h"

#include <math.h>

/* They give the noise to within a few percent. */
enum { SAMPLES = 4096 };

/* The part of the values, at each end, that may be bad readings. */
#define TAIL 0.01

ogmct_statistics ogmct_sinogram_statistics(ogmct_sinogram sinogram, bool is_counted)
{
    float values[SAMPLES];
    double noise = ogmct_measure_noise(
        (ogmct_noisy_lines){sinogram.values, sinogram.views, sinogram.columns, NULL, is_counted},
        SAMPLES, values);
    size_t size = sinogram.views * sinogram.columns, count = 0;
    for (size_t sample = 0; sample < ogmct_min_size(size, SAMPLES); sample++) {
        values[count] = sinogram.values[ogmct_sample_at(sample, SAMPLES, size)];
        count += isfinite(values[count]) ? 1 : 0;
    }
    if (count == 0)
        return (ogmct_statistics){0};
    ogmct_statistics statistics = {ogmct_quantile(values, count, TAIL),
                                   ogmct_quantile(values, count, 1 - TAIL), noise};
    size_t near_top = 0;
    for (size_t i = 0; i < count; i++)
        if (values[i] >= statistics.high - 5 * statistics.noise)
            values[near_top++] = values[i];
    statistics.plateau = ogmct_quantile(values, near_top, 0.5);
    return statistics;
}

float ogmct_highest(const float *values, size_t count)
{
    float highest = 0;
#pragma omp simd reduction(max : highest)
    for (size_t i = 0; i < count; i++)
        highest = values[i] > highest ? values[i] : highest;
    return highest;
}
