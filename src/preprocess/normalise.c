#include "preprocess/normalise.h"

#include "base/statistics.h"

#include <math.h>

void ogmct_take_logarithm(ogmct_sinogram sinogram, const float *flat, const float *dark,
                          double saturation, ogmct_tally *tally)
{
    for (size_t view = 0; view < sinogram.views; view++)
        for (size_t column = 0; column < sinogram.columns; column++) {
            float *reading = &sinogram.values[view * sinogram.columns + column];
            float open = flat[column] - dark[column], passed = *reading - dark[column];
            size_t *fault = !(open > 0 && flat[column] < saturation) ? &tally->dead
                            : !isfinite(*reading)                    ? &tally->not_finite
                            : *reading >= saturation                 ? &tally->saturated
                            : !(passed / open > 1e-30F && passed / open < 1e30F)
                                ? &tally->not_positive
                                : NULL;
            if (fault)
                ++*fault;
            *reading = fault ? NAN : logf(open / passed);
        }
}

void ogmct_mark_not_finite(ogmct_sinogram sinogram, ogmct_tally *tally)
{
    for (size_t i = 0; i < sinogram.views * sinogram.columns; i++)
        if (!isfinite(sinogram.values[i])) {
            sinogram.values[i] = NAN;
            tally->not_finite++;
        }
}

void ogmct_mark_column(ogmct_sinogram sinogram, size_t column, ogmct_tally *tally)
{
    for (size_t view = 0; view < sinogram.views; view++) {
        float *value = &sinogram.values[view * sinogram.columns + column];
        tally->dead += isnan(*value) ? 0 : 1;
        *value = NAN;
    }
}

/* Photon starvation spreads over neighbouring columns; a defect stands alone. */
void ogmct_mark_failing_columns(ogmct_sinogram sinogram, ogmct_tally *tally)
{
    for (size_t column = 1; column + 1 < sinogram.columns; column++) {
        size_t own = 0, beside = 0;
        for (const float *y = sinogram.values + column;
             y < sinogram.values + sinogram.views * sinogram.columns; y += sinogram.columns) {
            own += isnan(*y) ? 1 : 0;
            beside += isnan(y[-1]) || isnan(y[1]) ? 1 : 0;
        }
        if (own > 4 + sinogram.views / 20 && own > 10 * beside)
            ogmct_mark_column(sinogram, column, tally);
    }
}

void ogmct_level_air(ogmct_sinogram sinogram, ogmct_selection air, float *scratch)
{
    float level = 0;
    for (size_t view = 0; view < sinogram.views; view++) {
        float *y = sinogram.values + view * sinogram.columns;
        size_t good = 0;
        for (size_t i = 0; i < air.count; i++)
            if (!isnan(y[ogmct_selected(air, i)]))
                scratch[good++] = y[ogmct_selected(air, i)];
        /* A view with no good air keeps the level of the one before. */
        level = good ? ogmct_median(scratch, good) : level;
        for (size_t column = 0; column < sinogram.columns; column++)
            y[column] -= level;
    }
}

void ogmct_apply_polynomial(float *values, size_t size, const double *coefficients, size_t count)
{
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < size; i++) {
        double sum = 0;
        for (size_t power = count; power > 0; power--)
            sum = (sum + coefficients[power - 1]) * values[i];
        values[i] = (float)sum;
    }
}
