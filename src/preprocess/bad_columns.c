#include "preprocess/bad_columns.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "preprocess/sinogram/statistics.h"

#include <math.h>
#include <string.h>

/* A column is compared with so many on each side, of which a few may be bad too. */
enum { MEDIAN_REACH = 5 };

/* A column's spread leaves out this part of the views at each end, in which an edge may pass. */
#define PASSING 0.2

/* A spread under this part of the sinogram's range does no harm. */
#define HARMLESS 0.01

static void mark_column(ogmct_sinogram sinogram, size_t column, ogmct_tally *tally)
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
            mark_column(sinogram, column, tally);
    }
}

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
    return count
               ? ogmct_quantile(values, count, 1 - PASSING) - ogmct_quantile(values, count, PASSING)
               : 0;
}

/* How much a column strays, from view to view, from the line between two others. */
static float unrest(ogmct_sinogram sinogram, size_t column, size_t left, size_t right,
                    float *scratch)
{
    size_t count = collect(sinogram, column, left, right,
                           (float)(right - column) / (float)(right - left), scratch);
    return spread_of(scratch, count);
}

/* An object's edge may dwell in a column too, but then the columns around it do not lie on a line.
 * This is the column's unrest in the views in which they do; 0 unless that is most views. */
static float unrest_among_calm(ogmct_sinogram sinogram, size_t column, float slack, float *scratch)
{
    size_t count = 0;
    for (size_t view = 0; view < sinogram.views; view++) {
        const float *y = sinogram.values + view * sinogram.columns + column;
        scratch[count] = y[0] - (y[-1] + y[1]) / 2;
        count += fabsf(y[-1] - (2 * y[-2] + y[1]) / 3) < slack &&
                 fabsf(y[1] - (2 * y[2] + y[-1]) / 3) < slack && !isnan(y[0]);
    }
    return 2 * count > sinogram.views ? spread_of(scratch, count) : 0;
}

void ogmct_mark_erratic_columns(ogmct_sinogram sinogram, float *scratch, ogmct_tally *tally)
{
    ogmct_statistics statistics = ogmct_sinogram_statistics(sinogram, false);
    float *unrests = scratch + sinogram.views,
          least = (float)(HARMLESS * (statistics.high - statistics.low));
    for (size_t c = 0; c < sinogram.columns; c++)
        unrests[c] =
            c > 0 && c + 1 < sinogram.columns ? unrest(sinogram, c, c - 1, c + 1, scratch) : 0;
    for (size_t c = 2; sinogram.views >= 16 && c + 2 < sinogram.columns; c++) {
        float third = unrests[c] / 3;
        /* Without an erratic column its neighbours agree; beside an object's edge they do not. */
        if (unrests[c] > least && third > median_around(unrests, sinogram.columns, c) &&
            third > unrest(sinogram, c - 1, c - 2, c + 1, scratch) &&
            third > unrest(sinogram, c + 1, c - 1, c + 2, scratch) &&
            2 * third < unrest_among_calm(sinogram, c, third / 2, scratch))
            mark_column(sinogram, c++, tally); /* its neighbour can no longer be judged */
    }
}
