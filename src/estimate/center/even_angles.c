#include "estimate/center/even_angles.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"

#include <math.h>
#include <stdlib.h>

/* Views this close are averaged: edges hardly move, and the noise falls. */
#define GROUP_WIDTH (1.5 * OGMCT_DEGREE)
/* Beyond its own step, a scan may fall short of half a turn by this much. */
#define LONGEST_SHORTFALL (5 * OGMCT_DEGREE)

/* Sorts the views by their angle from the end of the widest gap. */
static void unroll(const ogmct_geometry *geometry, ogmct_ranked *turns)
{
    size_t views = geometry->views;
    for (size_t view = 0; view < views; view++)
        turns[view] = (ogmct_ranked){remainder(geometry->angles[view], 2 * OGMCT_PI), view};
    ogmct_sort_ranked(turns, views);
    double start = turns[0].key, widest = start + 2 * OGMCT_PI - turns[views - 1].key;
    for (size_t i = 1; i < views; i++)
        if (turns[i].key - turns[i - 1].key > widest) {
            widest = turns[i].key - turns[i - 1].key;
            start = turns[i].key;
        }
    for (size_t i = 0; i < views; i++)
        turns[i].key += (turns[i].key < start ? 2 * OGMCT_PI : 0) - start;
    ogmct_sort_ranked(turns, views);
}

typedef struct {
    double *angles;
    float *values;
    size_t count;
} groups;

static void add_group(const ogmct_geometry *geometry, const float *sinograms,
                      const ogmct_ranked *turns, size_t count, groups *means)
{
    size_t columns = geometry->columns;
    float *mean = means->values + means->count * columns,
          share = 1 / (float)(count * geometry->rows);
    for (size_t i = 0; i < count; i++) {
        means->angles[means->count] += turns[i].key / (double)count;
        for (size_t row = 0; row < geometry->rows; row++)
            for (size_t column = 0; column < columns; column++)
                mean[column] +=
                    share * sinograms[(row * geometry->views + turns[i].index) * columns + column];
    }
    means->count++;
}

static void group_views(const ogmct_geometry *geometry, const float *sinograms,
                        const ogmct_ranked *turns, size_t most, groups *means)
{
    double span = turns[geometry->views - 1].key,
           width = span / ceil(span / GROUP_WIDTH + 1e-9) + 1e-9;
    for (size_t first = 0, end = 0; first < geometry->views && means->count < most; first = end) {
        while (end < geometry->views &&
               floor(turns[end].key / width) == floor(turns[first].key / width))
            end++;
        add_group(geometry, sinograms, turns + first, end - first, means);
    }
}

static bool interpolate(const groups *means, ogmct_even_scan *even, ogmct_error *error)
{
    double first = means->angles[0], span = means->angles[means->count - 1] - first;
    double shortfall = OGMCT_PI - span, step = span / (double)(means->count - 1);
    if (shortfall > 0 && shortfall < step + LONGEST_SHORTFALL) {
        first -= shortfall / 2;
        span = OGMCT_PI;
    }
    even->angles = means->count;
    even->step = span / (double)(even->angles - 1);
    even->values = ogmct_allocate(even->angles, even->columns * sizeof(float), error);
    for (size_t i = 0, left = 0; even->values && i < even->angles; i++) {
        double angle = first + (double)i * even->step;
        while (left + 2 < means->count && means->angles[left + 1] < angle)
            left++;
        float share = (float)((angle - means->angles[left]) /
                              (means->angles[left + 1] - means->angles[left]));
        const float *before = means->values + left * even->columns, *after = before + even->columns;
        for (size_t column = 0; column < even->columns; column++)
            even->values[i * even->columns + column] =
                before[column] + share * (after[column] - before[column]);
    }
    return even->values != NULL;
}

bool ogmct_resample_evenly(const ogmct_geometry *geometry, const float *sinograms,
                           ogmct_even_scan *even, ogmct_error *error)
{
    size_t most = ogmct_min_size(geometry->views, (size_t)(2 * OGMCT_PI / GROUP_WIDTH) + 2);
    *even = (ogmct_even_scan){.columns = geometry->columns};
    ogmct_ranked *turns = ogmct_allocate(geometry->views, sizeof *turns, error);
    groups means = {ogmct_allocate(most, sizeof(double), error),
                    ogmct_allocate(most, geometry->columns * sizeof(float), error), 0};
    bool is_done = turns && means.angles && means.values;
    if (is_done) {
        unroll(geometry, turns);
        group_views(geometry, sinograms, turns, most, &means);
        is_done = means.count < 2 || interpolate(&means, even, error);
    }
    free(turns);
    free(means.angles);
    free(means.values);
    return is_done;
}

void ogmct_smooth_columns(const ogmct_even_scan *even, double deviation, float *smooth)
{
    enum { MOST_TAPS = 256 };
    float taps[MOST_TAPS];
    size_t reach = (size_t)ogmct_min(3 * deviation, MOST_TAPS / 2.0 - 1), columns = even->columns;
    for (size_t i = 0; i <= 2 * reach; i++)
        taps[i] = (float)exp(-pow(((double)i - (double)reach) / deviation, 2) / 2);
#pragma omp parallel for schedule(static)
    for (size_t angle = 0; angle < even->angles; angle++)
        for (size_t column = 0; column < columns; column++) {
            /* Near an end the window shrinks on both sides, so that nothing seems to move. */
            size_t own = ogmct_min_size(reach, ogmct_min_size(column, columns - 1 - column));
            const float *values = even->values + angle * columns + column - own,
                        *weights = taps + reach - own;
            float sum = 0, total = 0;
#pragma omp simd reduction(+ : sum, total)
            for (size_t i = 0; i <= 2 * own; i++) {
                sum += weights[i] * values[i];
                total += weights[i];
            }
            smooth[angle * columns + column] = sum / total;
        }
}
