#include "prepare/kind.h"

#include "base/numeric.h"

#include <math.h>

/* No ray is measured through more attenuation than this, and no detector counts less in air. */
#define LARGEST_ATTENUATION 30

static double mean_of(ogmct_sinogram sinogram, size_t first, size_t end)
{
    double sum = 0, count = 0;
    for (size_t view = 0; view < sinogram.views; view++)
        for (size_t column = first; column < end; column++) {
            float value = sinogram.values[view * sinogram.columns + column];
            sum += isfinite(value) ? value : 0;
            count += isfinite(value) ? 1 : 0;
        }
    return sum / count;
}

ogmct_verdict ogmct_guess_kind(ogmct_sinogram sinogram, bool is_integer)
{
    size_t columns = sinogram.columns, rim = (columns + 39) / 40;
    ogmct_levels levels = ogmct_measure_levels(sinogram, false);
    double left = mean_of(sinogram, 0, rim), right = mean_of(sinogram, columns - rim, columns);
    double dimmer = fmin(left, right), brighter = fmax(left, right),
           mean = mean_of(sinogram, 0, columns);
    double margin = 0.02 * (levels.high - levels.low) + levels.noise / 4;
    bool has_bright_end = brighter > mean + margin, has_dim_end = dimmer < mean - margin;
    bool is_large = levels.high > LARGEST_ATTENUATION;
    bool has_zero_end = fabs(dimmer) <= (is_large ? 0.002 : 0.02) * levels.high;

    if (is_integer)
        return has_zero_end && !has_bright_end
                   ? (ogmct_verdict){OGMCT_UNKNOWN_KIND,
                                     "integers that are 0 at the detector's ends"}
                   : (ogmct_verdict){OGMCT_COUNTS, "the values are integers"};
    if (levels.low < -0.1 * levels.high ||
        (has_zero_end && !(fabs(brighter - 1) < 0.1 && levels.high < 1.3)))
        return (ogmct_verdict){OGMCT_ATTENUATION, "air reads about 0"};
    if (is_large && (has_bright_end || !has_dim_end))
        return (ogmct_verdict){OGMCT_COUNTS,
                               "the values are large, and the object is darker than air"};
    if (has_bright_end && !has_zero_end && fabs(brighter - 1) < 0.25 && levels.high < 1.5)
        return (ogmct_verdict){OGMCT_TRANSMISSION, "air reads about 1, and the object less"};
    if (!is_large && has_dim_end && !has_bright_end)
        return (ogmct_verdict){OGMCT_ATTENUATION, "the object reads more than the detector's ends"};
    return (ogmct_verdict){OGMCT_UNKNOWN_KIND,
                           "the detector's ends read neither as air's 0 nor as its 1"};
}

const char *ogmct_kind_name(ogmct_kind kind)
{
    static const char *const names[] = {"auto", "counts", "transmission", "attenuation"};
    return names[kind];
}
