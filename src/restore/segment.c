#include "restore/segment.h"

#include "base/memory.h"
#include "base/numeric.h"

/* Ends are tried at every few rows. A turn moves the seed's ends by half a width, and a shift moves
 * it all by two thirds of one. */
enum { STEP = 3, TURNS = 3, SHIFTS = 1 };
enum { FEWEST = OGMCT_SHORTEST_SEGMENT / STEP, MOST = OGMCT_LONGEST_SEGMENT / STEP };

typedef struct {
    ogmct_segment_tile tile;
    float gains[MOST + 1]; /* for so many steps: the seed's sign, over the root of the length */
    ogmct_segment best;
    float evidence; /* its sum over the root of its length */
} segment_search;

static inline int column_of(ogmct_segment line, int row)
{
    return (int)floor(line.column + line.slope * row + 0.5);
}

static inline bool is_on_tile(ogmct_segment_tile tile, ogmct_segment line, size_t row)
{
    int column = column_of(line, (int)row);
    return column >= (int)tile.inset && column + (int)tile.inset < (int)tile.sides.width;
}

/* Shortens the line to the rows in which it is on the tile, and sums its pixels up to each end that
 * is tried. Returns the last of those. */
static inline int sum_along(ogmct_segment_tile tile, ogmct_segment *line, float *totals)
{
    ogmct_range *rows = &line->rows;
    while (rows->begin < rows->end && !is_on_tile(tile, *line, rows->begin))
        rows->begin++;
    while (rows->begin < rows->end && !is_on_tile(tile, *line, rows->end - 1))
        rows->end--;
    int first = (int)rows->begin, last = (int)ogmct_length(*rows) / STEP, at[OGMCT_LONGEST_SEGMENT];
#pragma omp simd
    for (int i = 0; i < OGMCT_LONGEST_SEGMENT; i++)
        at[i] = (first + i) * (int)tile.sides.width + column_of(*line, first + i);
    for (int end = 0, i = 0; end < last; end++, i += STEP)
        totals[end + 1] =
            totals[end] + (tile.values[at[i]] + tile.values[at[i + 1]] + tile.values[at[i + 2]]);
    return last;
}

/* Few lines beat the best so far, so its ends are sought only then. */
OGMCT_CLONED static void try_line(segment_search *search, ogmct_segment line)
{
    float totals[2 * MOST + 1] = {0}, evidence[MOST] = {0}, most = 0;
    int last = sum_along(search->tile, &line, totals);
    for (int steps = FEWEST; steps <= last; steps++) {
#pragma omp simd
        for (int i = 0; i < MOST; i++) {
            float own = search->gains[steps] * (totals[i + steps] - totals[i]);
            evidence[i] = i + steps <= last && own > evidence[i] ? own : evidence[i];
        }
    }
#pragma omp simd reduction(max : most)
    for (int i = 0; i < MOST; i++)
        most = evidence[i] > most ? evidence[i] : most;
    for (int steps = FEWEST; steps <= last && most > search->evidence; steps++)
        for (int i = 0; i + steps <= last; i++) {
            float sum = totals[i + steps] - totals[i];
            if (search->gains[steps] * sum <= search->evidence)
                continue;
            size_t first = line.rows.begin + (size_t)i * STEP, length = (size_t)steps * STEP;
            search->evidence = search->gains[steps] * sum;
            search->best = (ogmct_segment){
                line.column, line.slope, {first, first + length}, sum / (float)length};
        }
}

ogmct_segment ogmct_fit_segment(ogmct_segment_tile tile, ogmct_segment seed)
{
    size_t length = ogmct_length(seed.rows), more = (OGMCT_LONGEST_SEGMENT - length) / 2;
    ogmct_range rows = {seed.rows.begin - ogmct_min_size(seed.rows.begin, more),
                        ogmct_min_size(seed.rows.end + more, tile.sides.height)};
    double middle = (double)(seed.rows.begin + seed.rows.end - 1) / 2;
    segment_search search = {tile};
    for (int steps = FEWEST; steps <= MOST; steps++)
        search.gains[steps] = copysignf(1, seed.mean) / sqrtf((float)(steps * STEP));
    for (int turn = -TURNS; turn <= TURNS; turn++)
        for (int shift = -SHIFTS; shift <= SHIFTS; shift++) {
            double steeper = turn * tile.width / (double)length,
                   column = seed.column + shift * tile.width * 2 / 3 - steeper * middle;
            try_line(&search, (ogmct_segment){column, seed.slope + steeper, rows});
        }
    return search.best;
}
