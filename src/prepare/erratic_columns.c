#include "prepare/erratic_columns.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"

#include <math.h>
#include <string.h>

enum { MEDIAN_REACH = 5, JUMP_PER_NOISE = 4 };
/* With fewer, an edge too jumps from one view to the next. */
enum { FEWEST_SMOOTH_VIEWS = 64 };

/* Near an end the window shrinks on both sides, so that a slope passes through unchanged. */
static float median_around(const float *values, size_t count, size_t i)
{
    float window[2 * MEDIAN_REACH + 1];
    size_t reach = ogmct_min_size(MEDIAN_REACH, ogmct_min_size(i, count - 1 - i));
    memcpy(window, values + i - reach, (2 * reach + 1) * sizeof *window);
    return ogmct_median(window, 2 * reach + 1);
}

/* Collects, over the views, a column less a mix of two others. Returns how many are good. */
static size_t collect(ogmct_sinogram sinogram, size_t column, size_t a, size_t b, float share_of_a,
                      float *values)
{
    size_t count = 0;
    for (const float *y = sinogram.values; y < sinogram.values + sinogram.views * sinogram.columns;
         y += sinogram.columns) {
        values[count] = y[column] - y[b] - share_of_a * (y[a] - y[b]);
        count += isnan(values[count]) ? 0 : 1;
    }
    return count;
}

static float spread_of(float *values, size_t count)
{
    return count ? ogmct_quantile(values, count, 0.8) - ogmct_quantile(values, count, 0.2) : 0;
}

/* How much a column strays, from view to view, from the line between two others. */
static float unrest(ogmct_sinogram sinogram, size_t column, size_t left, size_t right,
                    float *scratch)
{
    size_t count = collect(sinogram, column, left, right,
                           (float)(right - column) / (float)(right - left), scratch);
    return spread_of(scratch, count);
}

/* The edge of an object that is nearly round about the axis sways within one column. That column
 * then changes, as a stuck one does not; and smoothly, as a noisy or blinking one does not. */
static bool is_swaying(ogmct_sinogram sinogram, size_t column, float own_unrest, float *scratch)
{
    size_t count = 0;
    for (size_t view = 0; view < sinogram.views; view++) {
        scratch[count] = sinogram.values[view * sinogram.columns + column];
        count += isnan(scratch[count]) ? 0 : 1;
    }
    if (spread_of(scratch, count) < own_unrest / 2)
        return false;
    if (count < FEWEST_SMOOTH_VIEWS)
        return true;
    count = collect(sinogram, column, column - 1, column + 1, 0.5F, scratch) - 1;
    float largest = 0;
    for (size_t i = 0; i < count; i++) {
        scratch[i] = fabsf(scratch[i + 1] - scratch[i]);
        largest = fmaxf(largest, scratch[i]);
    }
    double noise = OGMCT_DEVIATION_PER_MEDIAN * ogmct_median(scratch, count);
    return ogmct_max(noise, largest - JUMP_PER_NOISE * noise) < own_unrest / 2;
}

void ogmct_mark_erratic_columns(ogmct_sinogram sinogram, float *scratch, ogmct_tally *tally)
{
    ogmct_levels levels = ogmct_measure_levels(sinogram, false);
    float *unrests = scratch + sinogram.views, least = (float)(0.01 * (levels.high - levels.low));
    for (size_t c = 0; c < sinogram.columns; c++)
        unrests[c] =
            c > 0 && c + 1 < sinogram.columns ? unrest(sinogram, c, c - 1, c + 1, scratch) : 0;
    for (size_t c = 2; sinogram.views >= 16 && c + 2 < sinogram.columns; c++) {
        float third = unrests[c] / 3;
        /* Without an erratic column its neighbours agree; beside an object's edge they do not. */
        if (unrests[c] > least && third > median_around(unrests, sinogram.columns, c) &&
            third > unrest(sinogram, c - 1, c - 2, c + 1, scratch) &&
            third > unrest(sinogram, c + 1, c - 1, c + 2, scratch) &&
            !is_swaying(sinogram, c, unrests[c], scratch))
            ogmct_mark_column(sinogram, c++, tally); /* its neighbour can no longer be judged */
    }
}
