#include "restore/probe.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "restore/tile.h"

#include <string.h>

/* In widths: from one direction's end to the next one's; to the background on either side; and to
 * where what is given back begins to fade, and is gone. */
#define SPACING 3.0
#define FLANK 3.0
#define PLATEAU 1.5
#define FOOT (PLATEAU + 1.2)
/* What is lost must reach so many deviations by itself. */
#define LEAST_LOST 2.0F
/* A segment is fitted to a line that falls short of the threshold by no more deviations than this.
 */
#define SEED_SHORTFALL 1.8

enum { MOST_DIRECTIONS = 32, POOLED = 2, PIECES = 6 };

/* One direction of a probe: where its pixel lies in each of its rows, from its middle. */
typedef struct {
    ogmct_probe probe;
    ptrdiff_t offsets[OGMCT_LONGEST_SEGMENT]; /* in the tile, from the middle of its first row */
    size_t flank;                             /* columns to the background */
    size_t inset, rim; /* columns and rows at the tile's edges in which it does not fit */
    double slope;      /* columns for each row */
} path;

static size_t direction_count(ogmct_probe probe)
{
    return probe.length == 1 ? 1 : 2 * (size_t)ceil((double)probe.length / (SPACING * probe.width));
}

/* Columns for each pixel across the path. */
static double slant_of(const path *own)
{
    return sqrt(1 + own->slope * own->slope);
}

/* Its first pixel lies in that column, which need not be whole. */
static path path_from(ogmct_probe probe, double column, double slope, size_t columns)
{
    path own = {probe, .slope = slope};
    for (size_t i = 0; i < probe.length; i++)
        own.offsets[i] =
            (ptrdiff_t)(i * columns) + (ptrdiff_t)floor(column + slope * (double)i + 0.5);
    own.flank = (size_t)ceil(FLANK * probe.width * slant_of(&own));
    return own;
}

static path path_of(ogmct_probe probe, size_t direction, size_t columns)
{
    double slope = (2 * (double)direction + 1) / (double)direction_count(probe) - 1,
           middle = ((double)probe.length - 1) / 2;
    path own = path_from(probe, -slope * middle, slope, columns);
    own.inset = own.flank + (size_t)lround(fabs(slope) * middle);
    own.rim = probe.length == 1 ? own.flank : 0;
    return own;
}

static bool fits(const path *own, ogmct_sides sides, size_t top)
{
    return 2 * own->inset < sides.width && top + own->probe.length + own->rim <= sides.height;
}

static size_t stride_of(ogmct_probe probe)
{
    return ogmct_pieces(probe.length, 3);
}

static ogmct_taps mean_of(const path *own)
{
    ogmct_taps mean = {own->probe.length};
    for (size_t i = 0; i < mean.count; i++) {
        mean.offsets[i] = own->offsets[i];
        mean.weights[i] = 1 / (float)mean.count;
    }
    return mean;
}

/* Overwrites `means` from the column `inset` to as many before the last. */
static void average_along(const ogmct_taps *mean, const float *row, size_t columns, size_t inset,
                          float *means)
{
    ogmct_apply_taps(mean, row + inset, columns - 2 * inset, means + inset);
}

/* The scale is blurred, and so too large in the quiet air around a dense object; and at a strong
 * edge it is mostly the pixels' own misfit, which a probe blurs away. Neither must lower the
 * variance, so each place counts by its noise, and less beside steps that exceed that. */
OGMCT_CLONED static double variance_of(const path *own, const ogmct_probed *tile)
{
    size_t columns = tile->sides.width;
    ogmct_taps mean = mean_of(own);
    double squares = 0, count = 0;
    for (size_t top = own->rim; fits(own, tile->sides, top); top += own->probe.length) {
        float means[OGMCT_TILE], edges[OGMCT_TILE];
        const float *scale = tile->scale + (top + own->probe.length / 2) * columns;
        average_along(&mean, tile->noise + top * columns, columns, own->inset, means);
        average_along(&mean, tile->edges + top * columns, columns, own->inset, edges);
#pragma omp simd reduction(+ : squares, count)
        for (size_t x = own->inset; x < columns - own->inset; x++) {
            double noise = (double)scale[x] * scale[x],
                   weight = noise * noise / (noise + (double)edges[x] * edges[x] + DBL_MIN);
            squares += weight * means[x] * means[x];
            count += weight;
        }
    }
    return count > 0 ? squares / count : 0;
}

static inline float unit(float value)
{
    return value < 0 ? 0 : value > 1 ? 1 : value;
}

static inline float least(float a, float b)
{
    return a < b ? a : b;
}

static inline float most(float a, float b)
{
    return a > b ? a : b;
}

/* In a unit of the caller's: by how much the middle stands out from both flanks. An edge has none,
 * and so lends no evidence to the noise beside it. */
static inline float ridge_of(float gain, float middle, float one, float other)
{
    return most(least(gain * (middle - one), gain * (middle - other)), 0);
}

/* From 0 to 1. A feature's evidence is what is lost of it plus what is kept, both in deviations. */
static inline float belief_in(float lost, float kept, float threshold)
{
    return unit(lost + kept - threshold) * unit(lost - LEAST_LOST);
}

/* For each column, the mean that is lost and the most that it could be believed. */
typedef struct {
    float lost[OGMCT_TILE], beliefs[OGMCT_TILE];
    char has_belief[OGMCT_TILE];
} screened_row;

OGMCT_CLONED static void screen_row(const path *own, const ogmct_taps *mean,
                                    const ogmct_probed *tile, size_t top, float deviation,
                                    float threshold, screened_row *row)
{
    size_t columns = tile->sides.width, flank = own->flank;
    /* With room before it, for a line's `above` to point into. */
    float room[2 * OGMCT_TILE], *kept = room + OGMCT_TILE, *lost = row->lost,
                                *beliefs = row->beliefs;
    average_along(mean, tile->lost + top * columns, columns, own->inset, lost);
    average_along(mean, tile->kept + top * columns, columns, own->inset - flank, kept);
    const float *scale = tile->scale + (top + own->probe.length / 2) * columns,
                *above = own->rim ? tile->kept + (top - flank) * columns : kept - flank,
                *below = own->rim ? tile->kept + (top + flank) * columns : kept + flank;
#pragma omp simd
    for (size_t x = own->inset; x < columns - own->inset; x++) {
        float gain = copysignf(1, lost[x]) / (scale[x] * deviation),
              ridge = least(ridge_of(gain, kept[x], kept[x - flank], kept[x + flank]),
                            ridge_of(gain, kept[x], above[x], below[x]));
        beliefs[x] = scale[x] > 0 ? belief_in(fabsf(lost[x]) / deviation, ridge, threshold) : 0;
    }
#pragma omp simd
    for (size_t x = 0; x < OGMCT_TILE; x++)
        row->has_belief[x] = (char)(row->beliefs[x] > 0);
}

static float mean_along(const path *own, const float *start, size_t begin, size_t end)
{
    float sum = 0;
    for (size_t i = begin; i < end; i++)
        sum += start[own->offsets[i]];
    return sum / (float)(end - begin);
}

/* The least in any piece of a line, so that a spot lends no evidence to the lines through it. */
static float ridge_all_along(const path *own, const float *start, float gain)
{
    size_t length = own->probe.length;
    float ridge = INFINITY;
    for (size_t piece = 0; piece < PIECES && ridge > 0; piece++) {
        size_t begin = piece * length / PIECES, end = (piece + 1) * length / PIECES;
        ridge = least(ridge, ridge_of(gain, mean_along(own, start, begin, end),
                                      mean_along(own, start - own->flank, begin, end),
                                      mean_along(own, start + own->flank, begin, end)));
    }
    return ridge;
}

/* A feature that is believed in. */
typedef struct {
    size_t start; /* the pixel from which its path's offsets count */
    float belief, height;
} finding;

static inline float clearance_of(const path *own, finding found, float edges)
{
    return ogmct_clearance(found.height, ogmct_least_share(own->probe) * edges);
}

static inline float window_at(const path *own, float distance)
{
    return unit(((float)FOOT - distance / (float)own->probe.width) / (float)(FOOT - PLATEAU));
}

/* Around a spot, the penalty has left a skirt that may go again. To go below the background there
 * would only give back noise, which looks like a gap. */
OGMCT_CLONED static void paint_spot(const path *own, const ogmct_probed *tile, finding found,
                                    ogmct_canvas on)
{
    int reach = (int)ogmct_min(FOOT * own->probe.width, (double)own->flank);
    ptrdiff_t columns = (ptrdiff_t)tile->sides.width, flank = (ptrdiff_t)own->flank;
    const float *middle = tile->kept + found.start;
    float sign = copysignf(1, tile->lost[found.start]),
          background = (middle[-flank] + middle[flank] + middle[-flank * columns] +
                        middle[flank * columns]) /
                       4;
    for (int down = -reach; down <= reach; down++)
#pragma omp simd simdlen(4)
        for (int right = -reach; right <= reach; right++) {
            ptrdiff_t at = (ptrdiff_t)found.start + down * columns + right;
            float weight = found.belief * clearance_of(own, found, tile->edges[at]) *
                           window_at(own, sqrtf((float)(down * down + right * right)));
            float skirt = most(sign * (tile->image[at] - background), 0);
            on.sums[at] += weight * tile->detail[at];
            on.withheld[at] += weight * sign * least(sign * tile->detail[at] + skirt, 0);
            on.cover[at] += weight;
        }
}

/* Each pixel gets the mean over half of the line around it, so that a shorter feature is not drawn
 * out. */
static void paint_line(const path *own, const ogmct_probed *tile, finding found, ogmct_canvas on)
{
    size_t length = own->probe.length, near = length / 4;
    ptrdiff_t reach =
        (ptrdiff_t)ogmct_min(FOOT * own->probe.width * slant_of(own), (double)own->flank);
    for (ptrdiff_t right = -reach; right <= reach; right++) {
        ptrdiff_t first = (ptrdiff_t)found.start + right;
        float across = found.belief * window_at(own, (float)(fabs((double)right) / slant_of(own))),
              totals[OGMCT_LONGEST_SEGMENT + 1] = {0};
        for (size_t i = 0; i < length; i++)
            totals[i + 1] = totals[i] + tile->detail[first + own->offsets[i]];
        for (size_t i = 0; i < length; i++) {
            size_t begin = i - ogmct_min_size(i, near), end = ogmct_min_size(i + near + 1, length);
            float weight = across * clearance_of(own, found, tile->edges[first + own->offsets[i]]);
            on.sums[first + own->offsets[i]] +=
                weight * (totals[end] - totals[begin]) / (float)(end - begin);
            on.cover[first + own->offsets[i]] += weight;
        }
    }
}

/* A streak, as from metal or too few views, comes from a few views and so shows in the scrambled
 * residual too. What that has beyond one deviation does not count. */
static finding examine(const path *own, const ogmct_probed *tile, finding found, float lost,
                       float deviation)
{
    size_t length = own->probe.length;
    float scale = (tile->scale + found.start)[own->offsets[length / 2]], sign = copysignf(1, lost);
    found.height = fabsf(lost) * scale;
    found.belief *= clearance_of(own, found, mean_along(own, tile->edges + found.start, 0, length));
    if (length > 1 && found.belief > 0) {
        float streak = fabsf(mean_along(own, tile->noise + found.start, 0, length)) / deviation,
              ridge = ridge_all_along(own, tile->kept + found.start, sign / (scale * deviation));
        found.belief = least(found.belief, belief_in(fabsf(lost) / deviation - most(streak - 1, 0),
                                                     ridge, (float)tile->threshold));
    }
    return found;
}

static bool take(const path *own, const ogmct_probed *tile, finding found, float lost,
                 float deviation, ogmct_canvas on)
{
    found = examine(own, tile, found, lost, deviation);
    if (found.belief > 0)
        (own->probe.length == 1 ? paint_spot : paint_line)(own, tile, found, on);
    return found.belief > 0;
}

/* The noise of a mean falls with the root of its length, or a little faster. */
static bool take_segment(const path *seed, const ogmct_probed *tile, size_t start, float lost,
                         float deviation, ogmct_canvas on)
{
    size_t top = start / tile->sides.width, length = seed->probe.length;
    double column = (double)(start % tile->sides.width) -
                    seed->slope * ((double)top + ((double)length - 1) / 2);
    /* Rounding may move a pixel by a column, and a steeper line has a wider flank. */
    ogmct_segment best = ogmct_fit_segment(
        (ogmct_segment_tile){tile->lost, tile->sides, seed->flank + 2, seed->probe.width},
        (ogmct_segment){column, seed->slope, {top, top + length}, lost});
    ogmct_probe probe = {seed->probe.width, ogmct_length(best.rows)};
    if (probe.length == 0)
        return false;
    double first = best.column + best.slope * (double)best.rows.begin;
    path own = path_from(probe, first - floor(first), best.slope, tile->sides.width);
    return take(&own, tile, (finding){best.rows.begin * tile->sides.width + (size_t)first, 1},
                best.mean, deviation * sqrtf((float)length / (float)probe.length), on);
}

static bool is_peak(const float *value)
{
    return fabsf(value[0]) >= most(fabsf(value[-1]), fabsf(value[1]));
}

static bool try_path(const path *own, const ogmct_probed *tile, float deviation, ogmct_canvas on)
{
    bool is_seed = own->probe.length >= OGMCT_SHORTEST_SEGMENT, is_found = false;
    float threshold = (float)(tile->threshold - (is_seed ? SEED_SHORTFALL : 0));
    ogmct_taps mean = mean_of(own);
    screened_row row = {0};
    for (size_t top = own->rim; deviation > 0 && fits(own, tile->sides, top);
         top += stride_of(own->probe)) {
        screen_row(own, &mean, tile, top, deviation, threshold, &row);
        const char *end = row.has_belief + tile->sides.width - own->inset;
        for (const char *at = row.has_belief + own->inset;
             (at = memchr(at, true, (size_t)(end - at))) != NULL; at++) {
            size_t x = (size_t)(at - row.has_belief), start = top * tile->sides.width + x;
            if (!is_seed)
                is_found |=
                    take(own, tile, (finding){start, row.beliefs[x]}, row.lost[x], deviation, on);
            else if (is_peak(row.lost + x))
                is_found |= take_segment(own, tile, start, row.lost[x], deviation, on);
        }
    }
    return is_found;
}

/* A tile gives a long line's variance only roughly, so that of its neighbours is a floor. */
bool ogmct_try_probe(ogmct_probe probe, const ogmct_probed *tile, ogmct_canvas on)
{
    size_t count = direction_count(probe);
    double variances[MOST_DIRECTIONS];
    for (size_t i = 0; i < count; i++) {
        path own = path_of(probe, i, tile->sides.width);
        variances[i] = variance_of(&own, tile);
    }
    bool is_found = false;
    for (size_t i = 0; i < count; i++) {
        size_t begin = i - ogmct_min_size(i, POOLED), end = ogmct_min_size(i + POOLED + 1, count);
        double pooled = 0;
        for (size_t k = begin; k < end; k++)
            pooled += variances[k] / (double)(end - begin);
        path own = path_of(probe, i, tile->sides.width);
        is_found |= try_path(&own, tile, (float)sqrt(ogmct_max(variances[i], pooled)), on);
    }
    return is_found;
}
