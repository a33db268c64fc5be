#include "restore/pixel_drift.h"

#include "base/numeric.h"
#include "base/statistics.h"

/* Waves of up to so many half periods in the scan are drift. A row is judged in so many parts. */
enum { WAVES = 3, PARTS = 8 };
/* By chance, the usual part of a narrow row has up to so many times the quietest one's variance. */
#define USUAL_OVER_LEAST 6

/* One wave over the views, fitted to each column of a row. */
typedef struct {
    size_t views, columns;
    const float *weights;
    float *residual;
    double *heights, *alternating; /* of that wave; and with every other view negated */
    double *stiffnesses;           /* the sums of its weighted squares */
    float *sorted;
} wave_fit;

static float wave_at(const wave_fit *fit, size_t wave, size_t view)
{
    return (float)cos(OGMCT_PI * (double)wave * ((double)view + 0.5) / (double)fit->views);
}

static void fit_wave(const wave_fit *fit, size_t wave)
{
    size_t columns = fit->columns;
    for (size_t c = 0; c < columns; c++)
        fit->heights[c] = fit->alternating[c] = fit->stiffnesses[c] = 0;
    for (size_t view = 0; view < fit->views; view++) {
        float value = wave_at(fit, wave, view), flipped = view % 2 ? value : -value;
#pragma omp simd
        for (size_t c = 0; c < columns; c++) {
            fit->heights[c] += value * fit->residual[view * columns + c];
            fit->alternating[c] += flipped * fit->residual[view * columns + c];
            fit->stiffnesses[c] += value * value * fit->weights[view * columns + c];
        }
    }
    for (size_t c = 0; c < columns; c++) {
        fit->heights[c] /= fit->stiffnesses[c];
        fit->alternating[c] /= sqrt(fit->stiffnesses[c]);
    }
}

/* From steps between neighbours, which leave out long waves. NaN if no column has any weight. */
static double variance_in(const wave_fit *fit, const double *values, ogmct_range part)
{
    size_t count = 0;
    for (size_t c = part.begin; c + 1 < part.end; c++)
        fit->sorted[count++] = (float)fabs(values[c + 1] - values[c]);
    return pow(OGMCT_DEVIATION_PER_MEDIAN * ogmct_known_quantile(fit->sorted, count, 0.5), 2) / 2;
}

/* The variance of the heights beyond the noise's. What is lost of the object adds to it, but seldom
 * all along the row, so the quietest part sets a limit. */
static double drift_in(const wave_fit *fit, double noise)
{
    float excesses[PARTS];
    for (size_t i = 0; i < PARTS; i++) {
        ogmct_range part = {i * fit->columns / PARTS, (i + 1) * fit->columns / PARTS};
        ogmct_moments stiffness = {0};
        for (size_t c = part.begin; c < part.end; c++)
            ogmct_add_value(&stiffness, fit->stiffnesses[c]);
        excesses[i] = (float)(variance_in(fit, fit->heights, part) - noise / ogmct_mean(stiffness));
    }
    size_t count = ogmct_keep_known(excesses, PARTS);
    return count ? ogmct_min(ogmct_median(excesses, count),
                             USUAL_OVER_LEAST * ogmct_quantile(excesses, count, 0))
                 : 0;
}

static void shrink_wave(const wave_fit *fit, size_t wave)
{
    size_t columns = fit->columns;
    fit_wave(fit, wave);
    double noise = variance_in(fit, fit->alternating, (ogmct_range){0, columns}),
           drift = drift_in(fit, noise);
    if (!(noise > 0 && drift > 0))
        return;
    for (size_t c = 0; c < columns; c++) {
        double kept = sqrt(noise / (noise + drift * fit->stiffnesses[c]));
        fit->sorted[c] = fit->stiffnesses[c] > 0 ? (float)((1 - kept) * fit->heights[c]) : 0;
    }
    for (size_t view = 0; view < fit->views; view++) {
        float value = wave_at(fit, wave, view);
        for (size_t c = 0, i = view * columns; c < columns; c++, i++)
            fit->residual[i] -= fit->weights[i] * value * fit->sorted[c];
    }
}

void ogmct_shrink_pixel_drift(const ogmct_geometry *geometry, const float *weights, float *residual,
                              double *room)
{
    size_t n = geometry->columns;
    wave_fit fit = {geometry->views,        n, weights, residual, room, room + n, room + 2 * n,
                    (float *)(room + 3 * n)};
    for (size_t wave = 1; wave <= WAVES; wave++)
        shrink_wave(&fit, wave);
}
