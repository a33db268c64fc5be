#include "estimate/geometry/gap_columns.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <stdlib.h>

/* The slope is taken from so many columns on each side. */
enum { REACH = 4 };

/* In deviations, and over the larger of the steps beside it. */
#define LEAST_SCORE 2.5
#define LEAST_STEP 1.4

/* Both are signed by the slope, which no pixel of theirs has a part in. */
typedef struct {
    double excess, squares; /* of the step over those beside it */
    double before, after;   /* the steps beside it */
} step_sums;

/* The mean over the views is taken out, and with it each pixel's offset. */
static void add_row(const ogmct_geometry *geometry, const float *row, size_t column,
                    step_sums *sums)
{
    double means[2 * REACH] = {0}, counts[2 * REACH] = {0}, y[2 * REACH];
    const float *first = row + column - REACH;
    for (size_t view = 0; view < geometry->views; view++)
        for (int i = 0; i < 2 * REACH; i++) {
            float value = first[view * geometry->columns + (size_t)i];
            means[i] += isnan(value) ? 0 : value;
            counts[i] += !isnan(value);
        }
    for (size_t view = 0; view < geometry->views; view++) {
        for (int i = 0; i < 2 * REACH; i++)
            y[i] = first[view * geometry->columns + (size_t)i] - means[i] / counts[i];
        double sign = copysign(1, y[7] + y[6] - y[1] - y[0]), before = y[3] - y[2],
               after = y[5] - y[4], excess = y[4] - y[3] - (before + after) / 2;
        if (isnan(excess + y[7] + y[6] + y[1] + y[0]))
            continue;
        sums->excess += sign * excess;
        sums->squares += excess * excess;
        sums->before += sign * before;
        sums->after += sign * after;
    }
}

static double score_of(const ogmct_measurements *rows, size_t column)
{
    step_sums sums = {0};
    for (size_t row = 0; row < rows->geometry.rows; row++)
        add_row(&rows->geometry, rows->data + row * ogmct_ray_count(&rows->geometry), column,
                &sums);
    double step = sums.excess + (sums.before + sums.after) / 2;
    return sums.squares > 0 && step > LEAST_STEP * ogmct_max(sums.before, sums.after)
               ? sums.excess / sqrt(sums.squares)
               : 0;
}

bool ogmct_find_gap_columns(const ogmct_measurements *rows, size_t most, ogmct_gaps *gaps,
                            ogmct_error *error)
{
    size_t columns = rows->geometry.columns;
    double *scores = ogmct_allocate(columns, sizeof *scores, error);
    if (!scores)
        return false;
#pragma omp parallel for schedule(static)
    for (size_t column = REACH; column <= columns - REACH; column++)
        scores[column] = score_of(rows, column);
    *gaps = (ogmct_gaps){0};
    while (gaps->count < most) {
        size_t best = 0, place = gaps->count;
        for (size_t column = 0; column < columns; column++)
            best = scores[column] > scores[best] ? column : best;
        if (scores[best] < LEAST_SCORE)
            break;
        for (; place > 0 && gaps->columns[place - 1] > (double)best; place--)
            gaps->columns[place] = gaps->columns[place - 1];
        gaps->columns[place] = (double)best;
        gaps->count++;
        for (size_t column = best - REACH; column < best + REACH; column++)
            scores[column] = 0;
    }
    free(scores);
    return true;
}
