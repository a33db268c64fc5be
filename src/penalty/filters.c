#include "penalty/filters.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <math.h>
#include <string.h>

/* A run of corners is short enough for all its arrays to stay in the nearest cache. */
enum { RUN = 512, LEAD = 16, WINDOW = 4 };
enum { RIGHTWARDS, DOWNWARDS, TWIST, SIGNED_SUMS };

/* How many pixels lie between each rectangle and the square. */
static const size_t wider[OGMCT_RECTANGLES] = {0, 1, 0}, taller[OGMCT_RECTANGLES] = {0, 0, 1};

/* The penalty's derivative by each signed sum. It starts LEAD places before the first corner, and
 * is 0 just outside the run. */
typedef struct {
    size_t count;
    _Alignas(64) float slopes[SIGNED_SUMS][OGMCT_RECTANGLES][LEAD + RUN + LEAD];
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

/* `window` is the upper left of a corner's 4 × 4 pixels. */
INLINED float signed_sum(const float *window, size_t width, size_t rectangle, int sum)
{
    const float *upper = window + (1 - taller[rectangle]) * width + 1 - wider[rectangle],
                *lower = upper + (1 + 2 * taller[rectangle]) * width;
    size_t far = 1 + 2 * wider[rectangle];
    float falling = lower[far] - upper[0], rising = upper[far] - lower[0];
    return sum == RIGHTWARDS  ? falling + rising
           : sum == DOWNWARDS ? falling - rising
                              : (lower[far] - upper[far]) - (lower[0] - upper[0]);
}

INLINED triple signed_sums(const float *window, size_t width, int sum)
{
    return (triple){signed_sum(window, width, 0, sum), signed_sum(window, width, 1, sum),
                    signed_sum(window, width, 2, sum)};
}

INLINED void keep(triple slopes, int sum, size_t corner, run *own)
{
    own->slopes[sum][0][LEAD + corner] = slopes.square;
    own->slopes[sum][1][LEAD + corner] = slopes.wide;
    own->slopes[sum][2][LEAD + corner] = slopes.tall;
}

typedef struct {
    twins slopes[OGMCT_MOST_TWINS], twists;
} bank;

INLINED float at_corner(const bank *filters, size_t count, const float *window, size_t width,
                        size_t corner, run *own)
{
    triple rightwards = signed_sums(window, width, RIGHTWARDS),
           downwards = signed_sums(window, width, DOWNWARDS),
           twist = signed_sums(window, width, TWIST);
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

INLINED double find_slopes(const bank *filters, size_t count, bool has_value, const float *window,
                           size_t width, run *own)
{
    size_t corners = own->count;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = 0; j < corners; j++) {
        float value = at_corner(filters, count, window + j, width, j, own);
        if (has_value)
            sum += value;
    }
    for (size_t i = 0; i < (size_t)SIGNED_SUMS * OGMCT_RECTANGLES; i++) {
        float *first = own->slopes[i / OGMCT_RECTANGLES][i % OGMCT_RECTANGLES] + LEAD;
        memset(first - WINDOW, 0, WINDOW * sizeof *first);
        memset(first + corners, 0, WINDOW * sizeof *first);
    }
    return sum;
}

/* To a rectangle's lower pixels, for a side of 1, or its upper, for -1. `gradient` starts with the
 * first window's first column. */
INLINED void spread(const run *own, size_t rectangle, float side, float *gradient)
{
    const float *rightwards = own->slopes[RIGHTWARDS][rectangle],
                *downwards = own->slopes[DOWNWARDS][rectangle],
                *twist = own->slopes[TWIST][rectangle];
    size_t before = LEAD - 2 - wider[rectangle], after = LEAD - 1 + wider[rectangle];
#pragma omp simd
    for (size_t j = 0; j < (gradient ? own->count + WINDOW - 1 : 0); j++)
        gradient[j] += (rightwards[before + j] - rightwards[after + j]) +
                       side * ((downwards[before + j] + downwards[after + j]) +
                               (twist[before + j] - twist[after + j]));
}

static bool is_in(const ogmct_band *band, size_t row)
{
    return row >= band->rows.begin && row < band->rows.end;
}

static float *gradient_at(const ogmct_band *band, size_t row, size_t column)
{
    return band->gradient && is_in(band, row)
               ? band->gradient + (row - band->rows.begin) * band->around->geometry->width + column
               : NULL;
}

/* The corners just below a row. */
OGMCT_CLONED_WITH_FMA static double add_row(const ogmct_filters *given, const ogmct_band *band,
                                            size_t row)
{
    bank filters = {.twists = twins_of(&given->twists)};
    for (size_t i = 0; i < OGMCT_MOST_TWINS; i++)
        filters.slopes[i] = twins_of(&given->slopes[i]);
    size_t width = band->around->geometry->width, corners = width - (WINDOW - 1);
    bool is_usual = band->is_rough && given->count < OGMCT_MOST_TWINS;
    double sum = 0;
    run own;
    for (size_t done = 0; done < corners; done += RUN) {
        const float *window = band->around->image + (row - 1) * width + done;
        own.count = ogmct_min_size(RUN, corners - done);
        sum += is_usual ? find_slopes(&filters, OGMCT_MOST_TWINS - 1, false, window, width, &own)
                        : find_slopes(&filters, OGMCT_MOST_TWINS, true, window, width, &own);
        for (size_t i = 0; i < OGMCT_RECTANGLES; i++) {
            spread(&own, i, -1, gradient_at(band, row - taller[i], done));
            spread(&own, i, 1, gradient_at(band, row + 1 + taller[i], done));
        }
    }
    return sum;
}

/* Corners beyond the band reach into it too. */
double ogmct_filters_add(const ogmct_filters *filters, const ogmct_band *band)
{
    size_t height = band->around->geometry->height;
    bool has_corners = filters->count > 0 && band->around->geometry->width >= WINDOW;
    ogmct_range rows = band->rows;
    if (band->gradient)
        rows = (ogmct_range){rows.begin - ogmct_min_size(2, rows.begin), rows.end + 1};
    double sum = 0;
    for (size_t row = rows.begin; has_corners && row < rows.end; row++) {
        double value =
            row % height > 0 && row % height + 2 < height ? add_row(filters, band, row) : 0;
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
