#include "preprocess/sinogram/gaps.h"

#include "base/numeric.h"
#include "preprocess/sinogram/statistics.h"

#include <math.h>

enum { WIDEST_BRIDGE = 3 };
/* Interpolation misses by about this part of the change in slope from one side to the other. */
#define MISS_PER_TURN 0.25
/* Noise alone can make it seem to miss by this many deviations. */
#define UNSEEN_DEVIATIONS 2

/* Interpolates across each run of bad values; at an end, repeats the nearest good one. Returns
 * whether there was any good one. */
static bool bridge(float *values, size_t count, size_t stride)
{
    for (size_t first = 0; first < count; first++) {
        if (isfinite(values[first * stride]))
            continue;
        size_t end = first + 1;
        while (end < count && !isfinite(values[end * stride]))
            end++;
        if (first == 0 && end == count)
            return false;
        double left = values[(first > 0 ? first - 1 : end) * stride];
        double right = end < count ? values[end * stride] : left;
        for (size_t i = first; i < end; i++)
            values[i * stride] = (float)(left + (right - left) * (double)(i + 1 - first) /
                                                    (double)(end + 1 - first));
    }
    return true;
}

static void fill_sinogram(const ogmct_geometry *geometry, float *sinogram)
{
    bool has_lost_view = false;
    for (size_t view = 0; view < geometry->views; view++)
        has_lost_view |= !bridge(sinogram + view * geometry->columns, geometry->columns, 1);
    for (size_t column = 0; has_lost_view && column < geometry->columns; column++)
        if (!bridge(sinogram + column, geometry->views, geometry->columns))
            for (size_t view = 0; view < geometry->views; view++)
                sinogram[view * geometry->columns + column] = 0;
}

void ogmct_fill_gaps(const ogmct_geometry *geometry, float *sinograms)
{
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < geometry->rows; row++)
        fill_sinogram(geometry, sinograms + row * ogmct_ray_count(geometry));
}

static bool is_dead(ogmct_sinogram weights, size_t column)
{
    for (size_t view = 0; view < weights.views; view++)
        if (weights.values[view * weights.columns + column] != 0)
            return false;
    return true;
}

/* `y` and `w` are one view, which has two columns on each side of the gap. */
static void weigh_bridge(const float *y, ogmct_range gap, double noise, float *w)
{
    size_t left = gap.begin - 1, right = gap.end;
    double slope = (y[right] - y[left]) / (double)(right - left),
           turn = fabs(y[left] - y[left - 1] - slope) + fabs(y[right + 1] - y[right] - slope),
           miss = MISS_PER_TURN * turn * (double)ogmct_length(gap),
           weight = ogmct_min(w[left], w[right]);
    double unseen = pow(UNSEEN_DEVIATIONS * noise, 2),
           variance = ogmct_max(weight * miss * miss, unseen);
    for (size_t i = gap.begin; i < gap.end && variance > 0; i++)
        w[i] = (float)(weight * unseen / variance);
}

static void weigh_sinogram(ogmct_sinogram data, ogmct_sinogram weights)
{
    double noise = NAN;
    for (ogmct_range gap = {0, 0}; gap.begin < data.columns; gap.begin = ++gap.end) {
        while (gap.end < data.columns && is_dead(weights, gap.end))
            gap.end++;
        if (gap.end == gap.begin || ogmct_length(gap) > WIDEST_BRIDGE || gap.begin < 2 ||
            gap.end + 2 > data.columns)
            continue;
        noise = isnan(noise) ? ogmct_sinogram_statistics(data, true).noise : noise;
        for (size_t first = 0; first < data.views * data.columns; first += data.columns)
            weigh_bridge(data.values + first, gap, noise, weights.values + first);
    }
}

void ogmct_weigh_bridges(const ogmct_geometry *geometry, const float *sinograms, float *weights)
{
#pragma omp parallel for schedule(dynamic)
    for (size_t row = 0; row < geometry->rows; row++)
        weigh_sinogram(ogmct_sinogram_of(geometry, (float *)sinograms, row),
                       ogmct_sinogram_of(geometry, weights, row));
}
