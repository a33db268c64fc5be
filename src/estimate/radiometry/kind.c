#include "estimate/radiometry/kind.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"

#include <math.h>
#include <stdlib.h>

/* No ray is measured through more attenuation than this, and no detector counts less in air. */
#define LARGEST_ATTENUATION 30

/* A narrower detector shows no object and no air. */
enum { FEWEST_COLUMNS = 8 };

/* Parts of the values' range: a difference that is no more than uneven air, how far from an end of
 * the range air may read, and how far below 0 no count or transmission goes. */
#define UNEVEN 0.02
#define NEAR_END 0.25
#define NEGATIVE 0.1

/* Transmission reads 1 in air: surely so within the first, likely within the second, and possibly
 * within NEAR_END. Noise and drift take it no higher than the last. */
#define SURELY_ONE 0.03
#define LIKELY_ONE 0.1
#define HIGHEST_TRANSMISSION 1.3

static double mean_of(ogmct_sinogram sinogram, size_t first, size_t end)
{
    ogmct_moments moments = {0};
    for (size_t view = 0; view < sinogram.views; view++)
        for (size_t column = first; column < end; column++)
            ogmct_add_value(&moments, sinogram.values[view * sinogram.columns + column]);
    return ogmct_mean(moments);
}

typedef struct {
    ogmct_statistics statistics;
    double dimmer, brighter; /* the means at the detector's two ends */
    double mean, middle, margin;
} profile;

static size_t rim_of(ogmct_sinogram sinogram)
{
    return (sinogram.columns + 39) / 40;
}

static profile profile_of(ogmct_sinogram sinogram)
{
    size_t columns = sinogram.columns, rim = rim_of(sinogram), side = 2 * columns / 5;
    ogmct_statistics statistics = ogmct_sinogram_statistics(sinogram, false);
    double left = mean_of(sinogram, 0, rim), right = mean_of(sinogram, columns - rim, columns);
    return (profile){statistics,
                     fmin(left, right),
                     fmax(left, right),
                     mean_of(sinogram, 0, columns),
                     mean_of(sinogram, side, columns - side),
                     UNEVEN * (statistics.high - statistics.low) + statistics.noise / 4};
}

static profile less_its_level(profile seen)
{
    double level = seen.statistics.low;
    double *values[] = {&seen.statistics.low, &seen.statistics.high, &seen.dimmer, &seen.brighter,
                        &seen.mean,           &seen.middle};
    for (size_t i = 0; i < OGMCT_COUNT(values); i++)
        *values[i] -= level;
    return seen;
}

/* Nothing is much darker than its surroundings. A beam that fades towards the ends looks alike, but
 * for the shadow in its middle. */
static bool has_bright_object(profile seen)
{
    double lowest = seen.statistics.low + NEAR_END * (seen.statistics.high - seen.statistics.low);
    return seen.brighter < fmin(seen.mean - seen.margin, lowest + 2 * seen.statistics.noise) &&
           (seen.middle > seen.mean + seen.margin || seen.mean > 1.5 * seen.brighter);
}

static bool has_zero_end(profile seen)
{
    return fabs(seen.dimmer) <=
           (seen.statistics.high > LARGEST_ATTENUATION ? UNEVEN / 10 : UNEVEN) *
               seen.statistics.high;
}

static const ogmct_verdict too_bright = {OGMCT_SIGNAL,
                                         "the object is brighter than its surroundings"};

static ogmct_verdict judge(profile seen, bool is_integer)
{
    ogmct_statistics statistics = seen.statistics;
    bool has_bright_end = seen.brighter > seen.mean + seen.margin;
    bool has_dim_end = seen.dimmer < seen.mean - seen.margin;
    bool is_large = statistics.high > LARGEST_ATTENUATION;

    if (is_integer)
        return has_zero_end(seen) && !has_bright_end
                   ? (ogmct_verdict){OGMCT_SIGNAL, "integers that are 0 at the detector's ends"}
               : has_bright_object(seen) ? too_bright
                                         : (ogmct_verdict){OGMCT_COUNTS, "the values are integers"};
    if (statistics.low < -NEGATIVE * statistics.high ||
        (has_zero_end(seen) &&
         !(fabs(seen.brighter - 1) < LIKELY_ONE && statistics.high < HIGHEST_TRANSMISSION)))
        return (ogmct_verdict){OGMCT_ATTENUATION, "air reads about 0"};
    if (has_bright_object(seen) &&
        (is_large || (fabs(seen.dimmer - 1) < SURELY_ONE && fabs(seen.brighter - 1) < SURELY_ONE)))
        return too_bright;
    if (is_large && (has_bright_end || !has_dim_end))
        return (ogmct_verdict){OGMCT_COUNTS,
                               "the values are large, and the object is darker than air"};
    if (has_bright_end && !has_zero_end(seen) && fabs(seen.brighter - 1) < NEAR_END &&
        statistics.high < 1.5)
        return (ogmct_verdict){OGMCT_TRANSMISSION, "air reads about 1, and the object less"};
    if (!is_large && has_dim_end && !has_bright_end)
        return (ogmct_verdict){OGMCT_ATTENUATION, "the object reads more than the detector's ends"};
    return (ogmct_verdict){OGMCT_UNKNOWN_KIND,
                           "the detector's ends read neither as air's 0 nor as its 1"};
}

/* A signal's level may be anything, so it is told by its shape alone. */
ogmct_verdict ogmct_guess_kind(ogmct_sinogram sinogram, bool is_integer, bool may_be_signal)
{
    profile seen = profile_of(sinogram);
    ogmct_verdict verdict = judge(seen, is_integer);
    if (may_be_signal && has_bright_object(less_its_level(seen)))
        return too_bright;
    verdict.kind =
        verdict.kind == OGMCT_SIGNAL && !may_be_signal ? OGMCT_UNKNOWN_KIND : verdict.kind;
    return verdict;
}

static double median_of(ogmct_sinogram sinogram, size_t first, float *scratch)
{
    size_t rim = rim_of(sinogram);
    for (size_t i = 0; i < sinogram.views * rim; i++)
        scratch[i] = sinogram.values[i / rim * sinogram.columns + first + i % rim];
    return ogmct_known_quantile(scratch, sinogram.views * rim, 0.5);
}

bool ogmct_guess_signal_level(ogmct_sinogram sinogram, double *level, ogmct_error *error)
{
    float *scratch = ogmct_allocate(sinogram.views, rim_of(sinogram) * sizeof *scratch, error);
    if (!scratch)
        return false;
    *level = fmin(median_of(sinogram, 0, scratch),
                  median_of(sinogram, sinogram.columns - rim_of(sinogram), scratch));
    *level = isfinite(*level) ? *level : 0;
    free(scratch);
    return true;
}

/* Air reads as high as anything. */
static bool has_dark_object(profile seen)
{
    double range = seen.statistics.high - seen.statistics.low;
    return seen.brighter > seen.mean + 2 * seen.margin && !has_zero_end(seen) &&
           seen.brighter > seen.statistics.high - NEAR_END * range - 2 * seen.statistics.noise;
}

const char *ogmct_object_to_kind(ogmct_sinogram sinogram, bool is_integer, ogmct_kind kind)
{
    profile seen = profile_of(sinogram);
    ogmct_kind likely = judge(seen, is_integer).kind;
    if (sinogram.columns < FEWEST_COLUMNS)
        return NULL;
    if (kind == OGMCT_SIGNAL)
        return has_dark_object(less_its_level(seen)) && seen.middle < seen.dimmer
                   ? "the object reads less than its surroundings"
                   : NULL;
    if (kind == OGMCT_ATTENUATION)
        return !has_dark_object(seen)         ? NULL
               : likely == OGMCT_COUNTS       ? "the object reads less than air, as in counts"
               : likely == OGMCT_TRANSMISSION ? "air reads about 1 and the object less, as in "
                                                "transmission"
                                              : NULL;
    if (has_bright_object(seen) ||
        (likely == OGMCT_ATTENUATION && seen.statistics.low < -NEGATIVE * seen.statistics.high))
        return "the object is brighter than its surroundings, as in attenuation";
    return kind == OGMCT_TRANSMISSION && seen.statistics.high > LARGEST_ATTENUATION
               ? "air reads far more than 1, as in counts"
               : NULL;
}

bool ogmct_is_inverted(ogmct_sinogram line_integrals)
{
    profile seen = profile_of(line_integrals);
    return line_integrals.columns >= FEWEST_COLUMNS && seen.mean < -NEGATIVE &&
           seen.dimmer > seen.mean + seen.margin && seen.dimmer > NEAR_END * seen.mean &&
           seen.middle < seen.mean / 2;
}
