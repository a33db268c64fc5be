#include "restore/segment.h"

#include "base/memory.h"
#include "base/numeric.h"

/* Ends are tried at every few rows. A turn moves the seed's ends by half a width, and a shift moves
 * it all by two thirds of one. */
enum { STEP = 3, TURNS = 3, SHIFTS = 1 };
enum { FEWEST = OGMCT_SHORTEST_SEGMENT / STEP, MOST = OGMCT_LONGEST_SEGMENT / STEP };

/* The lines are tried side by side, in whole vectors. The spare lanes repeat lines. */
enum { LINES = (2 * TURNS + 1) * (2 * SHIFTS + 1), LANES = 32 };

typedef struct {
    _Alignas(64) double columns[LANES], slopes[LANES];
    float sums[MOST][LANES]; /* of each step, times the seed's sign; -∞ if it leaves the tile */
    size_t first_row, steps;
} segment_search;

static inline void sum_step(ogmct_segment_tile tile, float sign, size_t step,
                            segment_search *search)
{
    size_t width = tile.sides.width, top = search->first_row + step * STEP;
    int left = (int)tile.inset, right = (int)(width - tile.inset) - 1;
    float *sums = search->sums[step];
    _Alignas(64) int at[STEP][LANES];
    for (size_t i = 0; i < STEP; i++) {
        double row = (double)(top + i);
#pragma omp simd simdlen(16)
        for (size_t line = 0; line < LANES; line++) {
            int column = (int)(search->columns[line] + search->slopes[line] * row + 0.5),
                inside = column < left    ? left
                         : column > right ? right
                                          : column;
            at[i][line] = inside + (int)(i * width);
            sums[line] += inside == column ? 0 : -INFINITY;
        }
    }
    const float *values = tile.values + top * width;
    for (size_t line = 0; line < LINES; line++)
        sums[line] += sign * (values[at[0][line]] + values[at[1][line]] + values[at[2][line]]);
}

/* The line with the most evidence, which is a sum over the root of its length. A NaN, from too
 * short a part that leaves the tile, never wins. */
static inline size_t best_line(const segment_search *search, const float *gains)
{
    float most[LANES] = {0};
    for (size_t first = 0; first + FEWEST <= search->steps; first++) {
        float sums[LANES] = {0};
        for (size_t last = first; last < search->steps; last++) {
#pragma omp simd
            for (size_t line = 0; line < LANES; line++) {
                sums[line] += search->sums[last][line];
                float evidence = gains[last - first] * sums[line];
                most[line] = evidence > most[line] ? evidence : most[line];
            }
        }
    }
    size_t best = 0;
    for (size_t line = 1; line < LINES; line++)
        best = most[line] > most[best] ? line : best;
    return best;
}

static inline ogmct_segment best_part(const segment_search *search, const float *gains, size_t line)
{
    ogmct_segment best = {search->columns[line], search->slopes[line]};
    float most = 0;
    for (size_t first = 0; first + FEWEST <= search->steps; first++) {
        float sum = 0;
        for (size_t last = first; last < search->steps; last++) {
            sum += search->sums[last][line];
            if (gains[last - first] * sum > most) {
                most = gains[last - first] * sum;
                best.rows = (ogmct_range){search->first_row + first * STEP,
                                          search->first_row + (last + 1) * STEP};
                best.mean = sum;
            }
        }
    }
    best.mean /= most > 0 ? (float)ogmct_length(best.rows) : 1;
    return best;
}

OGMCT_CLONED ogmct_segment ogmct_fit_segment(ogmct_segment_tile tile, ogmct_segment seed)
{
    if (2 * tile.inset >= tile.sides.width)
        return (ogmct_segment){0};
    size_t length = ogmct_length(seed.rows), more = (OGMCT_LONGEST_SEGMENT - length) / 2,
           first_row = seed.rows.begin - ogmct_min_size(seed.rows.begin, more);
    segment_search search = {.first_row = first_row,
                             (ogmct_min_size(seed.rows.end + more, tile.sides.height) - first_row) /
                                 STEP};
    double middle = (double)(seed.rows.begin + seed.rows.end - 1) / 2;
    for (int line = 0; line < LANES; line++) {
        int turn = line % LINES / (2 * SHIFTS + 1) - TURNS,
            shift = line % (2 * SHIFTS + 1) - SHIFTS;
        double steeper = turn * (tile.width / (double)length);
        search.columns[line] = seed.column + shift * (tile.width * 2 / 3) - steeper * middle;
        search.slopes[line] = seed.slope + steeper;
    }
    float sign = copysignf(1, seed.mean), gains[MOST];
    for (int steps = 1; steps <= MOST; steps++)
        gains[steps - 1] = steps < FEWEST ? 0 : 1 / sqrtf((float)steps);
    for (size_t step = 0; step < search.steps; step++)
        sum_step(tile, sign, step, &search);
    ogmct_segment best = best_part(&search, gains, best_line(&search, gains));
    best.mean *= sign;
    return best;
}
