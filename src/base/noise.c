#include "base/noise.h"

#include "base/statistics.h"

size_t ogmct_sample_at(size_t sample, size_t samples, size_t size)
{
    double golden_ratio = (sqrt(5) - 1) / 2;
    return size <= samples ? sample
                           : (size_t)(fmod((double)sample * golden_ratio, 1) * (double)size);
}

double ogmct_measure_noise(ogmct_noisy_lines lines, size_t samples, float *scratch)
{
    size_t size = lines.lines * lines.columns, count = 0;
    for (size_t sample = 0; sample < samples && sample < size; sample++) {
        size_t i = ogmct_sample_at(sample, samples, size), column = i % lines.columns;
        if (column == 0 || column + 1 == lines.columns ||
            (lines.weights && !(lines.weights[i] > 0)))
            continue;
        const float *y = lines.values + i;
        float scale = lines.weights      ? sqrtf(lines.weights[i])
                      : lines.is_counted ? expf(-(y[-1] + *y + y[1]) / 6)
                                         : 1;
        scratch[count] = fabsf(y[-1] - 2 * *y + y[1]) * scale;
        count += isfinite(scratch[count]) ? 1 : 0;
    }
    return count ? OGMCT_DEVIATION_PER_MEDIAN * ogmct_quantile(scratch, count, 0.5) / sqrt(6) : 0;
}
