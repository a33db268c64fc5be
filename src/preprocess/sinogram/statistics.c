#include "preprocess/sinogram/statistics.h"

#include "base/memory.h"
#include "base/statistics.h"

#include <math.h>

enum { SAMPLES = 4096 };

/* The golden ratio's multiples spread evenly and fall into step with no row length. */
static size_t sample_at(size_t sample, size_t size)
{
    return size <= SAMPLES ? sample
                           : (size_t)(fmod((double)sample * 0.6180339887498949, 1) * (double)size);
}

ogmct_statistics ogmct_sinogram_statistics(ogmct_sinogram sinogram, bool is_counted)
{
    float values[SAMPLES], bends[SAMPLES];
    size_t size = sinogram.views * sinogram.columns, count = 0, bend_count = 0;
    for (size_t sample = 0; sample < ogmct_min_size(size, SAMPLES); sample++) {
        size_t i = sample_at(sample, size), column = i % sinogram.columns;
        const float *y = sinogram.values + i;
        if (isfinite(*y))
            values[count++] = *y;
        if (column == 0 || column + 1 == sinogram.columns)
            continue;
        float bend =
            fabsf(y[-1] - 2 * *y + y[1]) * (is_counted ? expf(-(y[-1] + *y + y[1]) / 6) : 1);
        if (isfinite(bend))
            bends[bend_count++] = bend;
    }
    if (count == 0)
        return (ogmct_statistics){0};
    ogmct_statistics statistics = {
        ogmct_quantile(values, count, 0.01), ogmct_quantile(values, count, 0.99),
        bend_count ? OGMCT_DEVIATION_PER_MEDIAN * ogmct_quantile(bends, bend_count, 0.5) / sqrt(6)
                   : 0};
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
