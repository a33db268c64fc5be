#include "preprocess/rings/polar.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <stdlib.h>
#include <string.h>

#define SPOKES ((size_t)OGMCT_SPOKES)
/* A spoke needs this much of a view to count as measured. */
#define LEAST_COUNT 0.25F
/* Where a ray was measured from both sides, each side fades out over so many columns at its end. */
#define FADE 8.0

/* The ramp filter's middle tap. Those on each side add up to minus half of it. */
#define MIDDLE_TAP 0.25F

/* The tables hold parallel rays at the distances -1/2, 1/2, 3/2, ... from the axis. A line of one
 * has a whole turn twice over, so that any rotation of it is one run of memory. */
static float *line_of(float *table, ptrdiff_t radius)
{
    return table + (size_t)(radius + 1) * 2 * SPOKES;
}

static inline void add_scaled(float *restrict to, const float *restrict from, float factor,
                              size_t count)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        to[i] += factor * from[i];
}

/* Two neighbours, and the share of the second. */
typedef struct {
    size_t first, second;
    float share;
} between;

static between on_turn(double spoke)
{
    double count = OGMCT_SPOKES, within = spoke - count * floor(spoke / count);
    size_t first = (size_t)ogmct_clamp(within, 0, count - 1);
    return (between){first, first + 1 < SPOKES ? first + 1 : 0, (float)(within - (double)first)};
}

static between on_line(double position, size_t count)
{
    double within = ogmct_clamp(position, 0, (double)count - 1);
    ptrdiff_t first = (ptrdiff_t)within;
    return (between){(size_t)first, ogmct_min_size((size_t)first + 1, count - 1),
                     (float)(within - (double)first)};
}

static float read_between(const float *values, size_t stride, between at)
{
    float first = values[at.first * stride];
    return first + at.share * (values[at.second * stride] - first);
}

static double in_spokes(double angle)
{
    return angle * OGMCT_SPOKES / (2 * OGMCT_PI);
}

static between place_view(const ogmct_polar *polar, size_t view)
{
    return on_turn(in_spokes(polar->row->angles[view] - polar->row->angles[0]));
}

static double shift_of(const ogmct_geometry *row, size_t view)
{
    return row->shifts ? row->shifts[view].across / row->pitch : 0;
}

static double column_at(const ogmct_geometry *row, double distance)
{
    if (row->beam == OGMCT_PARALLEL)
        return row->center + distance;
    double reach = row->source_detector / row->pitch,
           angle = asin(ogmct_clamp(distance / reach, -1, 1));
    return row->center + reach * (ogmct_is_curved(row->beam) ? angle : tan(angle));
}

static void place_columns(ogmct_polar *polar)
{
    const ogmct_geometry *row = polar->row;
    for (size_t c = 0; c < row->columns; c++) {
        double angle = ogmct_fan_angle(row, (double)c);
        polar->distances[c] = row->beam == OGMCT_PARALLEL
                                  ? (double)c - row->center
                                  : row->source_detector / row->pitch * sin(angle);
        polar->leans[c] = in_spokes(angle);
    }
    polar->radii = (size_t)ogmct_max(-polar->distances[0], polar->distances[row->columns - 1]) + 1;
}

bool ogmct_polar_open(ogmct_polar *polar, const ogmct_geometry *row, ogmct_error *error)
{
    size_t columns = row->columns;
    *polar = (ogmct_polar){.row = row,
                           .distances = ogmct_allocate(columns, sizeof(double), error),
                           .leans = ogmct_allocate(columns, sizeof(double), error),
                           .counts = ogmct_allocate(SPOKES, sizeof(float), error),
                           .binned = ogmct_allocate(columns, (SPOKES + 2) * sizeof(float), error)};
    if (!polar->distances || !polar->leans || !polar->counts || !polar->binned)
        return false;
    place_columns(polar);
    for (size_t view = 0; view < row->views; view++) {
        between at = place_view(polar, view);
        polar->counts[at.first] += 1 - at.share;
        polar->counts[at.second] += at.share;
    }
    polar->image = ogmct_allocate(polar->radii, SPOKES * sizeof(float), error);
    polar->table = ogmct_allocate(polar->radii + 2, 2 * SPOKES * sizeof(float), error);
    polar->filtered = ogmct_allocate(polar->radii + 2, 2 * SPOKES * sizeof(float), error);
    return polar->image && polar->table && polar->filtered;
}

void ogmct_polar_release(ogmct_polar *polar)
{
    free(polar->image);
    free(polar->distances);
    free(polar->leans);
    free(polar->counts);
    free(polar->binned);
    free(polar->table);
    free(polar->filtered);
}

/* With the axis at one end, there are as many radii as columns. */
double ogmct_polar_bytes(size_t columns)
{
    return ((double)columns + 3) * (6 * SPOKES + 6) * sizeof(float);
}

bool ogmct_polar_is_touched(const ogmct_polar *polar, int side, size_t radius, size_t spoke)
{
    const ogmct_geometry *row = polar->row;
    double column = row->center + (side ? 1 : -1) * ((double)radius + 0.5);
    double lean = polar->leans[on_line(column, row->columns).first];
    size_t turn = (size_t)(lean + 0.5 + OGMCT_SPOKES * (side ? 1 : 1.5));
    return polar->counts[(spoke + turn) % SPOKES] > LEAST_COUNT;
}

static void move_line(const float *from, double shift, size_t columns, float *to)
{
    if (shift == 0)
        memcpy(to, from, columns * sizeof *to);
    for (size_t c = 0; shift != 0 && c < columns; c++)
        to[c] = read_between(from, 1, on_line((double)c + shift, columns));
}

/* Sums the views of each spoke, moved back by their shifts. Two spare lines follow the spokes'. */
static void bin_views(ogmct_polar *polar, const float *sinogram, const double *offsets)
{
    size_t columns = polar->row->columns;
    float *plain = polar->binned + SPOKES * columns, *moved = plain + columns;
    memset(polar->binned, 0, SPOKES * columns * sizeof *plain);
    for (size_t view = 0; view < polar->row->views; view++) {
        for (size_t c = 0; c < columns; c++)
            plain[c] = sinogram[view * columns + c] - (float)offsets[c];
        move_line(plain, shift_of(polar->row, view), columns, moved);
        between at = place_view(polar, view);
        add_scaled(polar->binned + at.first * columns, moved, 1 - at.share, columns);
        add_scaled(polar->binned + at.second * columns, moved, at.share, columns);
    }
}

/* Adds what one side of the detector measured at a distance. Returns the weight of a view in it. */
static float add_side(const ogmct_polar *polar, double distance, float *sums, float *counts)
{
    size_t columns = polar->row->columns;
    double column = column_at(polar->row, distance);
    between across = on_line(column, columns);
    float weight = (float)ogmct_clamp(ogmct_min(column, (double)columns - 1 - column) / FADE,
                                      column > -1 && column < (double)columns ? 1e-2 : 1e-5, 1);
    between view = on_turn(polar->leans[across.first] + (distance < 0 ? OGMCT_SPOKES / 2.0 : 0));
    for (size_t k = 0; k < SPOKES; k++) {
        float first = read_between(polar->binned + view.first * columns, 1, across),
              second = read_between(polar->binned + view.second * columns, 1, across);
        sums[k] += weight * (first + view.share * (second - first));
        counts[k] += weight * read_between(polar->counts, 1, view);
        view.first = view.second;
        view.second = view.second + 1 < SPOKES ? view.second + 1 : 0;
    }
    return weight;
}

/* Turns sums into means, twice over, and bridges the spokes that have too little. */
static void finish_line(float *line, const float *counts, float least)
{
    size_t last = 0;
    for (size_t k = 0; k < SPOKES; k++) {
        line[k] = counts[k] > least ? line[k] / counts[k] : 0;
        last = counts[k] > least ? k : last;
    }
    for (size_t k = last + 1, end = last + SPOKES; k <= end; k++) {
        if (counts[k % SPOKES] <= least)
            continue;
        float from = line[last % SPOKES], step = (line[k % SPOKES] - from) / (float)(k - last);
        for (size_t i = last + 1; i < k; i++)
            line[i % SPOKES] = from + step * (float)(i - last);
        last = k;
    }
    memcpy(line + SPOKES, line, SPOKES * sizeof *line);
}

static void fill_table(ogmct_polar *polar)
{
    for (size_t r = 0; r < polar->radii; r++) {
        float *line = line_of(polar->table, (ptrdiff_t)r), counts[OGMCT_SPOKES] = {0};
        memset(line, 0, SPOKES * sizeof *line);
        float before = add_side(polar, -((double)r + 0.5), line, counts),
              after = add_side(polar, (double)r + 0.5, line, counts);
        finish_line(line, counts, LEAST_COUNT / 2 * fmaxf(before, after));
    }
}

/* The line at the negative of a distance is that of the distance, half a turn on. */
static const float *signed_line(float *table, ptrdiff_t radius)
{
    return radius < 0 ? line_of(table, -1 - radius) + SPOKES / 2 : line_of(table, radius);
}

/* The ramp filter. The last line goes on for ever, as the object may be wider than the detector. */
OGMCT_CLONED static void filter_line(const ogmct_polar *polar, ptrdiff_t radius, float *filtered)
{
    ptrdiff_t radii = (ptrdiff_t)polar->radii;
    memset(filtered, 0, SPOKES * sizeof *filtered);
    add_scaled(filtered, line_of(polar->table, radius), MIDDLE_TAP, SPOKES);
    for (ptrdiff_t way = -1; way <= 1; way += 2) {
        double rest = -MIDDLE_TAP / 2;
        for (ptrdiff_t r = radius + way; r >= -radii && r < radii; r += 2 * way) {
            double apart = OGMCT_PI * (double)(r - radius), tap = -1 / (apart * apart);
            add_scaled(filtered, signed_line(polar->table, r), (float)tap, SPOKES);
            rest -= tap;
        }
        add_scaled(filtered, signed_line(polar->table, way < 0 ? -radii : radii - 1), (float)rest,
                   SPOKES);
    }
    memcpy(filtered + SPOKES, filtered, SPOKES * sizeof *filtered);
}

/* A circle meets a line of the table, so many spokes either way from where it touches its own. */
static inline void meet(ogmct_polar *polar, size_t radius, ptrdiff_t line, size_t turn,
                        double angle, bool is_back)
{
    float *circle = polar->image + radius * SPOKES,
          *rays = line_of(is_back ? polar->filtered : polar->table, line);
    for (int way = 0; way < 2; way++) {
        float *turned = rays + (way ? SPOKES - turn : turn);
        add_scaled(is_back ? circle : turned, is_back ? turned : circle, (float)angle, SPOKES);
    }
}

/* The angles that a circle has so far given to a line of the table, and to the next one out. */
typedef struct {
    ptrdiff_t line;
    double lower, upper;
} shares;

static inline void share_arc(shares *sums, double angle, double from, double to)
{
    double part = (from + to) / 2 - 0.5 - (double)sums->line;
    sums->upper += angle * part;
    sums->lower += angle * (1 - part);
}

/* Walks a quarter of a circle in half spokes. It shares out each short arc between the two lines
 * around it, so that the projection is the transpose of the back projection. An arc is cut where it
 * crosses a line: near the axis, the errors of all circles would otherwise add up to a false dot.
 */
OGMCT_CLONED static void walk_circle(ogmct_polar *polar, size_t radius, bool is_back)
{
    double r = (double)radius + 0.5, half_spoke = OGMCT_PI / OGMCT_SPOKES;
    size_t arcs = (size_t)(r * half_spoke) + 1, count = arcs * SPOKES / 2;
    double step = half_spoke / (double)arcs, twice_cosine = 2 * cos(step), x = r,
           earlier = r * cos(step);
    shares sums = {(ptrdiff_t)radius - 1};
    for (size_t i = 0; i < count; i++) {
        size_t turn = (i + arcs) / (2 * arcs);
        double next = twice_cosine * x - earlier, crossing = (double)sums.line + 0.5, rest = 1;
        if (next < crossing) {
            rest = (crossing - next) / (x - next);
            share_arc(&sums, (1 - rest) * step, x, crossing);
            meet(polar, radius, sums.line + 1, turn, sums.upper, is_back);
            sums = (shares){sums.line - 1, 0, sums.lower};
        }
        share_arc(&sums, rest * step, next + rest * (x - next), next);
        if (i + 1 == count || (i + 1 + arcs) / (2 * arcs) != turn) {
            meet(polar, radius, sums.line + 1, turn, sums.upper, is_back);
            meet(polar, radius, sums.line, turn, sums.lower, is_back);
            sums = (shares){sums.line};
        }
        earlier = x;
        x = next;
    }
}

void ogmct_polar_reconstruct(ogmct_polar *polar, const float *sinogram, const double *offsets)
{
    bin_views(polar, sinogram, offsets);
    fill_table(polar);
    for (ptrdiff_t r = 0; r < (ptrdiff_t)polar->radii; r++)
        filter_line(polar, r, line_of(polar->filtered, r));
    for (size_t half = 0; half < 2; half++)
        memcpy(line_of(polar->filtered, -1) + half * SPOKES, signed_line(polar->filtered, -1),
               SPOKES * sizeof(float));
    memset(polar->image, 0, polar->radii * SPOKES * sizeof(float));
    for (size_t r = 0; r < polar->radii; r++)
        walk_circle(polar, r, true);
}

/* Leaves a turn of parallel rays at the start of each line of the table. */
static void project(ogmct_polar *polar)
{
    memset(polar->table, 0, (polar->radii + 2) * 2 * SPOKES * sizeof(float));
    for (size_t r = 0; r < polar->radii; r++) {
        for (size_t k = 0; k < SPOKES; k++)
            polar->image[r * SPOKES + k] *= (float)r + 0.5F;
        walk_circle(polar, r, false);
    }
    for (ptrdiff_t r = -1; r < (ptrdiff_t)polar->radii; r++)
        add_scaled(line_of(polar->table, r), line_of(polar->table, r) + SPOKES, 1, SPOKES);
    float *before = line_of(polar->table, -1), *after = line_of(polar->table, 0);
    for (size_t k = 0; k < SPOKES; k++) {
        size_t opposite = (k + SPOKES / 2) % SPOKES;
        before[opposite] = after[k] += before[opposite];
    }
}

static void predict_column(ogmct_polar *polar, size_t column)
{
    double distance = polar->distances[column];
    between out = on_line(fabs(distance) + 0.5, polar->radii + 1),
            turn = on_turn((distance < 0 ? OGMCT_SPOKES / 2.0 : 0) - polar->leans[column]);
    for (size_t k = 0; k < SPOKES; k++) {
        float first = read_between(polar->table + turn.first, 2 * SPOKES, out),
              second = read_between(polar->table + turn.second, 2 * SPOKES, out);
        polar->binned[k * polar->row->columns + column] = first + turn.share * (second - first);
        turn.first = turn.second;
        turn.second = turn.second + 1 < SPOKES ? turn.second + 1 : 0;
    }
}

void ogmct_polar_mean_residuals(ogmct_polar *polar, const float *sinogram, double *means[2])
{
    size_t columns = polar->row->columns, views = polar->row->views;
    float *plain = polar->binned + SPOKES * columns, *moved = plain + columns;
    project(polar);
    for (size_t c = 0; c < columns; c++) {
        predict_column(polar, c);
        means[0][c] = means[1][c] = 0;
    }
    for (size_t view = 0; view < views; view++) {
        between at = place_view(polar, view);
        for (size_t c = 0; c < columns; c++)
            plain[c] = read_between(polar->binned + c, columns, at);
        move_line(plain, -shift_of(polar->row, view), columns, moved);
        size_t count = (views + 1 - view % 2) / 2;
        double *mean = means[view % 2], share = 1 / (double)count;
        for (size_t c = 0; c < columns; c++)
            mean[c] += share * (sinogram[view * columns + c] - moved[c]);
    }
}
