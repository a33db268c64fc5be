#include "prepare/ring_profile.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "prepare/peeling.h"
#include "prepare/spoke_edges.h"

#include <stdlib.h>

enum { NOISE_REACH = 4, ROUGH_REACH = 7, BIN = 3, ARRAYS = 10 };

/* Offsets in every column are believed if the profile's ripple has this many times the variance
 * that noise would give it. */
#define CLEAR_RIPPLE 2.5
/* Many walls around the axis make a ripple too, but not everywhere. That of offsets has at most
 * this many times the variance of its quietest stretch. */
#define QUIET_TO_USUAL 8
/* A stretch of the profile is rough if its ripple has so many times the usual variance. */
#define ROUGH 3
/* A column that was filled in may be off by this part of the largest mean line integral. */
#define FILLING_ERROR 0.05
/* Neighbouring pixels often err alike. Longer waves may then have so many times the power. */
#define MOST_CORRELATION 4
/* A column sees only air if its mean is below this part of the largest. */
#define AIR 0.05
/* Nothing is known of a line integral to better than this part of the largest. */
#define PRECISION 2e-4

double ogmct_profile_median(const ogmct_ring_profile *profile, const double *values,
                            ogmct_range part)
{
    for (size_t i = part.begin; i < part.end; i++)
        profile->sorted[i - part.begin] = (float)values[i];
    return ogmct_median(profile->sorted, ogmct_length(part));
}

static double square(double value)
{
    return value * value;
}

/* The third difference around a column, scaled so that white noise keeps its variance. */
static double ripple_at(const double *values, size_t columns, size_t column)
{
    const double *v = values + ogmct_min_size(column ? column - 1 : 0, columns - 4);
    return (v[0] - 3 * v[1] + 3 * v[2] - v[3]) / sqrt(20);
}

/* Returns the usual variance of the ripple, and leaves each column's own in `spare`. */
static double usual_ripple(const ogmct_ring_profile *profile, const double *values)
{
    for (size_t c = 0; c < profile->columns; c++)
        profile->spare[c] = square(ripple_at(values, profile->columns, c));
    return square(OGMCT_DEVIATION_PER_MEDIAN) *
           ogmct_profile_median(profile, profile->spare, (ogmct_range){0, profile->columns});
}

/* The least mean of `spare` over some columns. Those that were filled in do not count, nor in a
 * noisy scan those that never change. */
static double quietest_ripple(const ogmct_ring_profile *profile, bool is_noisy)
{
    size_t width = 12 + profile->columns / 32;
    double least = INFINITY;
    for (size_t first = 0; first + width <= profile->columns; first += width / 4) {
        double sum = 0;
        for (size_t c = first; c < first + width; c++)
            sum += profile->missing[c] > 0.5 || (is_noisy && profile->spare[c] == 0)
                       ? INFINITY
                       : profile->spare[c];
        least = ogmct_min(least, sum / (double)width);
    }
    return least;
}

/* By what factor the offsets have more power in waves of several columns than in the shortest. Only
 * air can show that, and a little of it shows it poorly. */
static double correlation(const ogmct_ring_profile *profile)
{
    size_t count = 0, run = 0, window = 4 * (size_t)BIN;
    for (size_t c = 0; c < profile->columns; c++) {
        run = profile->sizes[c] < AIR * profile->largest ? run + 1 : 0;
        double sums[4] = {0};
        for (size_t i = 0; run >= window && i < window; i++)
            sums[i / BIN] += profile->values[c - i];
        if (run >= window)
            profile->sorted[count++] = (float)square(ripple_at(sums, 4, 0));
    }
    if (count < 4 * window)
        return 1;
    double coarse = square(OGMCT_DEVIATION_PER_MEDIAN) * ogmct_median(profile->sorted, count) / BIN;
    return ogmct_clamp(coarse / profile->ripple / (1 + 8 / sqrt((double)count)), 1,
                       MOST_CORRELATION);
}

/* The two halves have the same offsets, but not the same noise, nor the same traces of edges that
 * move. */
static void measure_ripple(ogmct_ring_profile *profile)
{
    ogmct_range all = {0, profile->columns};
    for (size_t c = 0; c < profile->columns; c++) {
        profile->values[c] = (profile->halves[0][c] + profile->halves[1][c]) / 2;
        profile->halves[0][c] -= profile->values[c];
    }
    double least = square(PRECISION * profile->largest),
           noise = ogmct_max(usual_ripple(profile, profile->halves[0]), least);
    for (size_t c = 0; c < profile->columns; c++) {
        ogmct_range near = ogmct_around(c, NOISE_REACH, all);
        double sum = 0;
        for (size_t i = near.begin; i < near.end; i++)
            sum += profile->spare[i];
        profile->noises[c] = ogmct_max(sum / (double)ogmct_length(near), noise);
    }
    double usual = usual_ripple(profile, profile->values);
    profile->ripple = ogmct_max(
        ogmct_min(usual, QUIET_TO_USUAL * quietest_ripple(profile, noise > least)), noise);
    profile->offset_variance = profile->ripple > CLEAR_RIPPLE * noise ? profile->ripple - noise : 0;
    profile->offset_variance *= correlation(profile);
    for (size_t c = 0; c < profile->columns; c++)
        profile->variances[c] = profile->offset_variance + profile->noises[c] +
                                square(profile->missing[c] * FILLING_ERROR * profile->largest);
}

/* A stretch that is rough on both sides of the axis has walls too close together to be fitted one
 * by one. */
static void find_roughness(ogmct_ring_profile *profile)
{
    ogmct_range all = {0, profile->columns};
    double *local = profile->halves[0];
    usual_ripple(profile, profile->values);
    for (size_t c = 0; c < profile->columns; c++)
        local[c] = fabs(profile->polar.distances[c]) < ROUGH_REACH
                       ? 0
                       : square(OGMCT_DEVIATION_PER_MEDIAN) *
                             ogmct_profile_median(profile, profile->spare,
                                                  ogmct_around(c, ROUGH_REACH, all));
    for (size_t c = 0; c < profile->columns; c++) {
        double mirror = round(2 * profile->polar.row->center - (double)c),
               twin = mirror >= 0 && mirror < (double)profile->columns ? local[(size_t)mirror]
                                                                       : local[c] / 2,
               excess = ogmct_min(local[c], twin) -
                        ROUGH * (profile->offset_variance + profile->noises[c]);
        profile->roughness[c] = 4 * ogmct_max(excess, 0);
    }
}

static void survey_columns(ogmct_ring_profile *profile, const float *weights)
{
    size_t views = profile->polar.row->views, columns = profile->columns;
    for (size_t view = 0; view < views; view++)
        for (size_t c = 0; c < columns; c++) {
            profile->sizes[c] += fabsf(profile->data[view * columns + c]);
            profile->missing[c] += weights[view * columns + c] > 0 ? 0 : 1;
        }
    for (size_t c = 0; c < columns; c++) {
        profile->sizes[c] /= (double)views;
        profile->largest = ogmct_max(profile->largest, profile->sizes[c]);
        profile->missing[c] /= (double)views;
    }
}

bool ogmct_measure_profile(ogmct_ring_profile *profile, const double *offsets, ogmct_error *error)
{
    ogmct_polar_reconstruct(&profile->polar, profile->data, offsets);
    if (!ogmct_keep_edges(&profile->polar, profile->doubts, error))
        return false;
    ogmct_polar_mean_residuals(&profile->polar, profile->data, profile->halves);
    measure_ripple(profile);
    find_roughness(profile);
    return true;
}

bool ogmct_profile_open(ogmct_ring_profile *profile, const ogmct_geometry *row, const float *data,
                        const float *weights, ogmct_error *error)
{
    *profile =
        (ogmct_ring_profile){.columns = row->columns,
                             .data = data,
                             .values = ogmct_allocate(row->columns, ARRAYS * sizeof(double), error),
                             .sorted = ogmct_allocate(row->columns, sizeof(float), error)};
    if (!profile->values || !profile->sorted || !ogmct_polar_open(&profile->polar, row, error))
        return false;
    double **others[ARRAYS - 1] = {&profile->doubts,    &profile->roughness, &profile->noises,
                                   &profile->variances, &profile->sizes,     &profile->missing,
                                   &profile->halves[0], &profile->halves[1], &profile->spare};
    for (size_t i = 0; i < OGMCT_COUNT(others); i++)
        *others[i] = profile->values + (i + 1) * row->columns;
    survey_columns(profile, weights);
    return true;
}

void ogmct_profile_release(ogmct_ring_profile *profile)
{
    ogmct_polar_release(&profile->polar);
    free(profile->values);
    free(profile->sorted);
}

double ogmct_profile_bytes(size_t columns)
{
    return ogmct_polar_bytes(columns) + (double)columns * (ARRAYS + 1) * sizeof(double);
}
