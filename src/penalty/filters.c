#include "penalty/filters.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <math.h>
#include <string.h>

/* A run of corners is short enough for all its arrays to stay in the nearest cache. It is padded to
 * whole vectors, since a scalar corner costs as much as a vector of them. */
enum { RUN = 512, VECTOR = 16, ROOM = VECTOR + RUN + 2 * VECTOR };
enum { RIGHTWARDS, DOWNWARDS, TWIST, SIGNED_SUMS };
enum { SQUARE, WIDE, TALL };

/* How many pixels lie between each rectangle and the square. */
static const size_t wider[OGMCT_RECTANGLES] = {[WIDE] = 1}, taller[OGMCT_RECTANGLES] = {[TALL] = 1};

/* A corner goes by the column to its left. Each array starts VECTOR places before the first. */
typedef struct {
    size_t count;
    ptrdiff_t before, after; /* the columns that the wide rectangles add at either end */
    /* The lower pixel plus and less the upper one: for the two inner rows, and the two outer. */
    _Alignas(64) float sums[2][ROOM], steps[2][ROOM];
    /* The penalty's derivative by each signed sum; 0 just outside the run. */
    _Alignas(64) float slopes[SIGNED_SUMS][OGMCT_RECTANGLES][ROOM];
} run;

/* One corner's work is unrolled into a loop body, which then runs on vectors in registers. */
#define INLINED static inline __attribute__((always_inline))

typedef struct {
    float square, wide, tall;
} triple;

typedef struct {
    triple first, second;
    float weight, twin_weight, low, high;
} twins;

INLINED triple triple_of(const double *taps)
{
    return (triple){(float)taps[0], (float)taps[1], (float)taps[2]};
}

INLINED twins twins_of(const ogmct_twins *given)
{
    return (twins){triple_of(given->first),  triple_of(given->second), (float)given->weights[0],
                   (float)given->weights[1], (float)-given->delta,     (float)given->delta};
}

INLINED float dot(triple a, triple b)
{
    return a.square * b.square + a.wide * b.wide + a.tall * b.tall;
}

INLINED triple plus_times(triple sum, triple taps, float slope)
{
    return (triple){sum.square + taps.square * slope, sum.wide + taps.wide * slope,
                    sum.tall + taps.tall * slope};
}

/* Huber's ψ'. */
INLINED float clipped(const twins *own, float t)
{
    t = t > own->low ? t : own->low;
    return t < own->high ? t : own->high;
}

/* What the filters add up to at a corner: the derivatives by their halves' sums, and the value. */
typedef struct {
    triple first, second;
    float value;
} totals;

INLINED totals apply(const twins *own, triple first, triple second, totals sum)
{
    float a = dot(own->first, first), b = dot(own->second, second);
    float inner = clipped(own, a + b), twin_inner = clipped(own, a - b);
    float slope = own->weight * inner, twin_slope = own->twin_weight * twin_inner;
    return (totals){plus_times(sum.first, own->first, slope + twin_slope),
                    plus_times(sum.second, own->second, slope - twin_slope),
                    sum.value + slope * (a + b - inner / 2) +
                        twin_slope * (a - b - twin_inner / 2)};
}

INLINED float signed_sum(const run *own, size_t corner, size_t rectangle, int sum)
{
    const float *rows = (sum == RIGHTWARDS ? own->sums : own->steps)[taller[rectangle]];
    float left = rows[VECTOR + corner - wider[rectangle]],
          right = rows[VECTOR + corner + 1 + wider[rectangle]];
    return sum == DOWNWARDS ? right + left : right - left;
}

INLINED triple signed_sums(const run *own, size_t corner, int sum)
{
    return (triple){signed_sum(own, corner, SQUARE, sum), signed_sum(own, corner, WIDE, sum),
                    signed_sum(own, corner, TALL, sum)};
}

INLINED void keep(triple slopes, int sum, size_t corner, run *own)
{
    own->slopes[sum][SQUARE][VECTOR + corner] = slopes.square;
    own->slopes[sum][WIDE][VECTOR + corner] = slopes.wide;
    own->slopes[sum][TALL][VECTOR + corner] = slopes.tall;
}

typedef struct {
    twins slopes[OGMCT_MOST_TWINS], twists;
} bank;

INLINED float at_corner(const bank *filters, size_t count, size_t corner, run *own)
{
    triple rightwards = signed_sums(own, corner, RIGHTWARDS),
           downwards = signed_sums(own, corner, DOWNWARDS), twist = signed_sums(own, corner, TWIST);
    totals sum = apply(&filters->twists, twist, twist, (totals){{0}});
    keep(plus_times(sum.first, sum.second, 1), TWIST, corner, own);
    sum = (totals){.value = sum.value};
#pragma GCC unroll 8
    for (size_t i = 0; i < count; i++)
        sum = apply(&filters->slopes[i], rightwards, downwards, sum);
    keep(sum.first, RIGHTWARDS, corner, own);
    keep(sum.second, DOWNWARDS, corner, own);
    return sum.value;
}

INLINED void pair_rows(const float *upper, const float *lower, size_t pair, run *own)
{
    float *sums = own->sums[pair] + VECTOR, *steps = own->steps[pair] + VECTOR;
    size_t columns = own->count + 1;
    memset(sums + columns, 0, 2 * sizeof *sums * VECTOR - sizeof *sums);
    memset(steps + columns, 0, 2 * sizeof *steps * VECTOR - sizeof *steps);
#pragma omp simd
    for (size_t j = 0; j < columns; j++) {
        sums[j] = lower[j] + upper[j];
        steps[j] = lower[j] - upper[j];
    }
    sums[-1] = lower[own->before] + upper[own->before];
    steps[-1] = lower[own->before] - upper[own->before];
    sums[columns] = lower[own->after] + upper[own->after];
    steps[columns] = lower[own->after] - upper[own->after];
}

INLINED double find_slopes(const bank *filters, size_t count, bool has_value, run *own)
{
    size_t corners = own->count, padded = ogmct_pieces(corners, VECTOR) * VECTOR;
    _Alignas(64) float values[RUN];
#pragma omp simd
    for (size_t j = 0; j < padded; j++) {
        float value = at_corner(filters, count, j, own);
        if (has_value)
            values[j] = value;
    }
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = 0; j < (has_value ? corners : 0); j++)
        sum += values[j];
    for (size_t i = 0; i < (size_t)SIGNED_SUMS * OGMCT_RECTANGLES; i++) {
        float *first = own->slopes[i / OGMCT_RECTANGLES][i % OGMCT_RECTANGLES] + VECTOR;
        first[-3] = first[-2] = first[-1] = 0;
        first[corners] = first[corners + 1] = first[corners + 2] = 0;
    }
    return sum;
}

/* Adds what the rectangles on either side give to the two pixels of a column. */
INLINED void gather(const run *own, size_t rectangle, ptrdiff_t column, float *upper, float *lower)
{
    const float *rightwards = own->slopes[RIGHTWARDS][rectangle] + VECTOR,
                *downwards = own->slopes[DOWNWARDS][rectangle] + VECTOR,
                *twist = own->slopes[TWIST][rectangle] + VECTOR;
    ptrdiff_t left = column - 1 - (ptrdiff_t)wider[rectangle],
              right = column + (ptrdiff_t)wider[rectangle];
    float by_sum = rightwards[left] - rightwards[right],
          by_step = (downwards[left] + downwards[right]) + (twist[left] - twist[right]);
    *upper += by_sum - by_step;
    *lower += by_sum + by_step;
}

/* To the inner rows, and the outer. The latter are the former at the slice's edge. */
INLINED void spread(const run *own, float *const rows[4])
{
    ptrdiff_t columns = (ptrdiff_t)own->count + 1;
    float *top = rows[0], *upper = rows[1], *lower = rows[2], *bottom = rows[3];
#pragma omp simd
    for (ptrdiff_t j = 0; j < columns; j++) {
        float up = upper[j], down = lower[j];
        gather(own, SQUARE, j, &up, &down);
        gather(own, WIDE, j, &up, &down);
        upper[j] = up;
        lower[j] = down;
    }
#pragma omp simd
    for (ptrdiff_t j = 0; j < columns; j++)
        gather(own, TALL, j, top + j, bottom + j);
    gather(own, WIDE, -1, upper + own->before, lower + own->before);
    gather(own, WIDE, columns, upper + own->after, lower + own->after);
}

static bool is_in(const ogmct_band *band, size_t row)
{
    return row >= band->rows.begin && row < band->rows.end;
}

/* The corners just below a row, which is not a slice's last. */
OGMCT_CLONED_WITH_FMA static double add_row(const bank *given, bool is_usual,
                                            const ogmct_band *band, size_t row)
{
    bank filters = *given;
    size_t width = band->around->geometry->width, height = band->around->geometry->height,
           rows[] = {row - (row % height > 0), row, row + 1, row + 1 + (row % height + 2 < height)};
    double sum = 0;
    run own;
    _Alignas(64) float unwanted[4][ROOM];
    for (size_t done = 0; done + 1 < width; done += RUN) {
        own.count = ogmct_min_size(RUN, width - 1 - done);
        own.before = done > 0 ? -1 : 0;
        own.after = (ptrdiff_t)(own.count + (done + own.count + 1 < width));
        const float *image = band->around->image + done;
        pair_rows(image + rows[1] * width, image + rows[2] * width, 0, &own);
        pair_rows(image + rows[0] * width, image + rows[3] * width, 1, &own);
        sum += is_usual ? find_slopes(&filters, OGMCT_MOST_TWINS - 1, false, &own)
                        : find_slopes(&filters, OGMCT_MOST_TWINS, true, &own);
        if (!band->gradient)
            continue;
        float *gradients[4];
        for (size_t i = 0; i < 4; i++)
            gradients[i] = is_in(band, rows[i])
                               ? band->gradient + (rows[i] - band->rows.begin) * width + done
                               : (float *)memset(unwanted[i], 0, sizeof unwanted[i]) + VECTOR;
        spread(&own, gradients);
    }
    return sum;
}

/* Corners beyond the band reach into it too. */
double ogmct_filters_add(const ogmct_filters *filters, const ogmct_band *band)
{
    bank own = {.twists = twins_of(&filters->twists)};
    for (size_t i = 0; i < OGMCT_MOST_TWINS; i++)
        own.slopes[i] = twins_of(&filters->slopes[i]);
    size_t height = band->around->geometry->height;
    bool is_usual = band->is_rough && filters->count < OGMCT_MOST_TWINS;
    ogmct_range rows = band->rows;
    if (band->gradient)
        rows = (ogmct_range){rows.begin - ogmct_min_size(2, rows.begin % height),
                             rows.end + (rows.end % height > 0)};
    double sum = 0;
    for (size_t row = rows.begin; filters->count > 0 && row < rows.end; row++) {
        double value = row % height + 1 < height ? add_row(&own, is_usual, band, row) : 0;
        sum += is_in(band, row) ? value : 0;
    }
    return sum;
}

static double gain_of(const double *taps, int sum, double right, double down)
{
    double gain = 0;
    for (size_t i = 0; i < OGMCT_RECTANGLES; i++) {
        double across = right * ((double)wider[i] + 0.5), along = down * ((double)taller[i] + 0.5);
        gain += 4 * taps[i] * (sum == DOWNWARDS ? cos(across) : sin(across)) *
                (sum == RIGHTWARDS ? cos(along) : sin(along));
    }
    return gain;
}

static double stiffness_of(const ogmct_twins *own, bool are_twists, double right, double down)
{
    double a = gain_of(own->first, are_twists ? TWIST : RIGHTWARDS, right, down),
           b = gain_of(own->second, are_twists ? TWIST : DOWNWARDS, right, down);
    return own->weights[0] * (a + b) * (a + b) + own->weights[1] * (a - b) * (a - b);
}

double ogmct_filters_stiffness(const ogmct_filters *filters, double right, double down)
{
    double sum = filters->count > 0 ? stiffness_of(&filters->twists, true, right, down) : 0;
    for (size_t i = 0; i < filters->count; i++)
        sum += stiffness_of(&filters->slopes[i], false, right, down);
    return sum;
}
