#include "restore/segment.h"

#include "base/memory.h"
#include "base/numeric.h"

/* Ends are tried at every few rows. A turn moves the seed's ends by half a width, and a shift moves
 * it all by two thirds of one. */
enum { STEP = 3, TURNS = 3, SHIFTS = 1 };

typedef struct {
    ogmct_segment_tile tile;
    float sign;
    ogmct_segment best;
    float evidence; /* its sum over the root of its length */
} segment_search;

/* Shortens the line to the rows in which it is on the tile, and sums its pixels up to each. */
static void sum_along(ogmct_segment_tile tile, ogmct_segment *line, float *totals)
{
    size_t first = line->rows.begin, count = 0;
    for (size_t row = first; row < line->rows.end; row++) {
        double column = line->column + line->slope * (double)row + 0.5;
        if (column >= (double)tile.inset &&
            column + (double)tile.inset < (double)tile.sides.width) {
            totals[count + 1] =
                totals[count] + tile.values[row * tile.sides.width + (size_t)column];
            count++;
        } else
            first += count == 0;
    }
    line->rows = (ogmct_range){first, first + count};
}

static void try_line(segment_search *search, ogmct_segment line)
{
    float totals[OGMCT_LONGEST_SEGMENT + 1] = {0};
    sum_along(search->tile, &line, totals);
    size_t first = line.rows.begin, count = ogmct_length(line.rows);
    for (size_t length = OGMCT_SHORTEST_SEGMENT; length <= count; length += STEP) {
        float gain = search->sign / sqrtf((float)length);
        for (size_t i = 0; i + length <= count; i += STEP) {
            float sum = totals[i + length] - totals[i];
            if (gain * sum <= search->evidence)
                continue;
            search->evidence = gain * sum;
            search->best = (ogmct_segment){
                line.column, line.slope, {first + i, first + i + length}, sum / (float)length};
        }
    }
}

ogmct_segment ogmct_fit_segment(ogmct_segment_tile tile, ogmct_segment seed)
{
    size_t length = ogmct_length(seed.rows), more = (OGMCT_LONGEST_SEGMENT - length) / 2;
    ogmct_range rows = {seed.rows.begin - ogmct_min_size(seed.rows.begin, more),
                        ogmct_min_size(seed.rows.end + more, tile.sides.height)};
    double middle = (double)(seed.rows.begin + seed.rows.end - 1) / 2;
    segment_search search = {tile, copysignf(1, seed.mean)};
    for (int turn = -TURNS; turn <= TURNS; turn++)
        for (int shift = -SHIFTS; shift <= SHIFTS; shift++) {
            double steeper = turn * tile.width / (double)length,
                   column = seed.column + shift * tile.width * 2 / 3 - steeper * middle;
            try_line(&search, (ogmct_segment){column, seed.slope + steeper, rows});
        }
    return search.best;
}
