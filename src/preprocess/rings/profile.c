#include "preprocess/rings/profile.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "preprocess/rings/abel.h"
#include "preprocess/sinogram/gaps.h"

#include <stdlib.h>
#include <string.h>

/* In columns: noise is pooled so far, long waves are binned so, and air counts from so many. */
enum { NOISE_REACH = 4, BIN = 3, LEAST_AIR = 12, SECTORS = 8, ARRAYS = 10 + SECTORS };
/* An edge that passes may cancel an offset in one sector. */
enum { LACKING_SECTORS = 2 };

/* Offsets in every column are believed if the profile's ripple has this many times the variance
 * that noise would give it. */
#define CLEAR_RIPPLE 2.5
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
    double noise =
        ogmct_max(usual_ripple(profile, profile->halves[0]), square(PRECISION * profile->largest));
    for (size_t c = 0; c < profile->columns; c++) {
        ogmct_range near = ogmct_around(c, NOISE_REACH, all);
        double sum = 0;
        for (size_t i = near.begin; i < near.end; i++)
            sum += profile->spare[i];
        profile->noises[c] = ogmct_max(sum / (double)ogmct_length(near), noise);
    }
    profile->ripple = ogmct_max(usual_ripple(profile, profile->values), noise);
    profile->offset_variance = profile->ripple > CLEAR_RIPPLE * noise ? profile->ripple - noise : 0;
    profile->offset_variance *= correlation(profile);
    for (size_t c = 0; c < profile->columns; c++)
        profile->variances[c] = profile->offset_variance + profile->noises[c] +
                                square(profile->missing[c] * FILLING_ERROR * profile->largest);
}

double ogmct_offsets_over_noise(const ogmct_ring_profile *profile)
{
    size_t count = 0;
    for (size_t c = 0; c < profile->columns; c++)
        if (profile->sizes[c] < AIR * profile->largest)
            profile->sorted[count++] =
                (float)(square(ripple_at(profile->values, profile->columns, c)) /
                        profile->noises[c]);
    return count < LEAST_AIR
               ? 1
               : square(OGMCT_DEVIATION_PER_MEDIAN) * ogmct_median(profile->sorted, count);
}

static void survey_columns(ogmct_ring_profile *profile, const float *marked)
{
    size_t views = profile->polar.row->views, columns = profile->columns;
    for (size_t view = 0; view < views; view++)
        for (size_t c = 0; c < columns; c++) {
            profile->sizes[c] += fabsf(profile->data[view * columns + c]);
            profile->missing[c] += isnan(marked[view * columns + c]) ? 1 : 0;
        }
    for (size_t c = 0; c < columns; c++) {
        profile->sizes[c] /= (double)views;
        profile->largest = ogmct_max(profile->largest, profile->sizes[c]);
        profile->missing[c] /= (double)views;
    }
}

static void average_sectors(const ogmct_ring_profile *profile)
{
    size_t views = profile->polar.row->views, columns = profile->columns;
    for (size_t sector = 0; sector < SECTORS; sector++) {
        size_t first = sector * views / SECTORS, end = (sector + 1) * views / SECTORS;
        for (size_t view = first; view < end; view++)
            for (size_t c = 0; c < columns; c++)
                profile->means[sector * columns + c] +=
                    profile->data[view * columns + c] / (double)(end - first);
    }
}

/* What most sectors have. An edge that passes, or turns back, is in only a few. */
static double steady_ripple(const ogmct_ring_profile *profile, size_t column)
{
    float ripples[SECTORS];
    for (size_t sector = 0; sector < SECTORS; sector++)
        ripples[sector] =
            (float)ripple_at(profile->means + sector * profile->columns, profile->columns, column);
    return ogmct_median(ripples, SECTORS);
}

double ogmct_smoothing_by(const ogmct_ring_profile *profile, const double *offsets)
{
    double gain = 0, most = 0;
    for (size_t c = 0; c < profile->columns; c++) {
        double before = steady_ripple(profile, c), taken = ripple_at(offsets, profile->columns, c);
        gain += fabs(before) - fabs(before - taken);
        most += fabs(taken);
    }
    return most > 0 ? gain / most : 0;
}

bool ogmct_do_views_lack(const ogmct_ring_profile *profile, const double *offsets, ogmct_range band)
{
    size_t columns = profile->columns, lacking = 0;
    for (size_t sector = 0; sector < SECTORS; sector++) {
        double gain = 0, most = 0;
        for (size_t c = band.begin - ogmct_min_size(band.begin, 2); c <= band.end && c < columns;
             c++) {
            double before = ripple_at(profile->means + sector * columns, columns, c),
                   taken = ripple_at(offsets, columns, c);
            gain += fabs(before) - fabs(before - taken);
            most += fabs(taken);
        }
        lacking += gain < -most / 2;
    }
    return lacking >= LACKING_SECTORS;
}

bool ogmct_measure_profile(ogmct_ring_profile *profile, const double *offsets, ogmct_error *error)
{
    ogmct_polar_reconstruct(&profile->polar, profile->data, offsets);
    if (!ogmct_keep_edges(&profile->polar, profile->lost, error))
        return false;
    ogmct_polar_mean_residuals(&profile->polar, profile->data, profile->halves);
    measure_ripple(profile);
    return true;
}

bool ogmct_profile_open(ogmct_ring_profile *profile, const ogmct_geometry *row, const float *marked,
                        ogmct_error *error)
{
    *profile =
        (ogmct_ring_profile){.columns = row->columns,
                             .data = ogmct_allocate(ogmct_ray_count(row), sizeof(float), error),
                             .values = ogmct_allocate(row->columns, ARRAYS * sizeof(double), error),
                             .sorted = ogmct_allocate(row->columns, sizeof(float), error)};
    if (!profile->data || !profile->values || !profile->sorted ||
        !ogmct_polar_open(&profile->polar, row, error))
        return false;
    double **others[ARRAYS - SECTORS] = {
        &profile->lost.texture, &profile->lost.edges, &profile->noises,    &profile->variances,
        &profile->sizes,        &profile->missing,    &profile->halves[0], &profile->halves[1],
        &profile->spare,        &profile->means};
    for (size_t i = 0; i < OGMCT_COUNT(others); i++)
        *others[i] = profile->values + (i + 1) * row->columns;
    memcpy(profile->data, marked, ogmct_ray_count(row) * sizeof *marked);
    ogmct_fill_gaps(row, profile->data);
    survey_columns(profile, marked);
    average_sectors(profile);
    return true;
}

void ogmct_profile_release(ogmct_ring_profile *profile)
{
    ogmct_polar_release(&profile->polar);
    free(profile->data);
    free(profile->values);
    free(profile->sorted);
}

double ogmct_profile_bytes(size_t columns)
{
    return ogmct_polar_bytes(columns) + (double)columns * (ARRAYS + 1) * sizeof(double);
}
