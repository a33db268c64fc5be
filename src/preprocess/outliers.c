#include "preprocess/outliers.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "preprocess/sinogram/statistics.h"

#include <math.h>

/* Noise reaches so many in about one reading of a billion. */
#define DEVIATIONS 6.0
/* However low the noise, a smaller spike may be the object's: in counts a change by 20%, and else
 * this part of the sinogram's range. */
#define LEAST_COUNTED_SPIKE 0.2
#define LEAST_SPIKE 0.08
/* A crack seen edge-on can be bright in only two views, but not brighter than this. */
#define BRIGHTEST_CRACK (-0.5F)

/* How far a value stands from the median of the five around it. */
static float spike_at(ogmct_sinogram sinogram, size_t view, size_t column)
{
    const float *y = sinogram.values + view * sinogram.columns;
    float near[5];
    size_t count = 0;
    for (size_t i = column > 2 ? column - 2 : 0; i < ogmct_min_size(column + 3, sinogram.columns);
         i++)
        if (!isnan(y[i]))
            near[count++] = y[i];
    return isnan(y[column]) || count < 3 ? 0 : y[column] - ogmct_median(near, count);
}

/* Whether another view has a spike of at least `trace`, where a point of the object could have
 * moved. */
static bool is_continued(ogmct_sinogram sinogram, const ogmct_geometry *geometry, size_t view,
                         size_t other, size_t column, float trace)
{
    if (other >= sinogram.views)
        return false;
    double turn = fabs(remainder(geometry->angles[other] - geometry->angles[view], 2 * OGMCT_PI));
    size_t reach = 1 + (size_t)(ogmct_min(turn, 2) * (double)sinogram.columns / 2);
    for (size_t i = column > reach ? column - reach : 0;
         i < ogmct_min_size(column + reach + 1, sinogram.columns); i++)
        if (spike_at(sinogram, other, i) / trace > 1)
            return true;
    return false;
}

static bool is_real(ogmct_sinogram sinogram, const ogmct_geometry *geometry, size_t view,
                    size_t column, float spike, double noise)
{
    float trace = copysignf((float)ogmct_max(fabsf(spike) / 4, DEVIATIONS / 2 * noise), spike);
    int traces = is_continued(sinogram, geometry, view, view - 1, column, trace) +
                 is_continued(sinogram, geometry, view, view + 1, column, trace);
    return traces >= (spike < BRIGHTEST_CRACK ? 2 : 1);
}

void ogmct_mark_outliers(ogmct_sinogram sinogram, const ogmct_geometry *geometry, bool is_counted,
                         ogmct_tally *tally)
{
    ogmct_statistics statistics = ogmct_sinogram_statistics(sinogram, is_counted);
    double least =
        is_counted ? LEAST_COUNTED_SPIKE : LEAST_SPIKE * (statistics.high - statistics.low);
    double half = ogmct_max(least, DEVIATIONS * statistics.noise) / 2;
    for (size_t view = 0; view < sinogram.views; view++)
        for (size_t column = 0; column < sinogram.columns; column++) {
            float *y = &sinogram.values[view * sinogram.columns + column];
            float left = column >= 2 ? *y - y[-2] : NAN,
                  right = column + 2 < sinogram.columns ? *y - y[2] : NAN;
            if (fabsf(left) <= half || fabsf(right) <= half || left * right < 0)
                continue;
            float spike = spike_at(sinogram, view, column);
            double noise = statistics.noise * (is_counted ? exp((*y - spike) / 2.0) : 1);
            if (fabsf(spike) > ogmct_max(least, DEVIATIONS * noise) &&
                !is_real(sinogram, geometry, view, column, spike, noise)) {
                *y = NAN;
                tally->outliers++;
            }
        }
}
