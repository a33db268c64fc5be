#include "preprocess/rings/features.h"

#include "base/banded.h"
#include "base/memory.h"
#include "base/numeric.h"

#include <stdlib.h>
#include <string.h>

/* In units of the log likelihood. When in doubt, a feature is the object's. */
#define EDGE_PRICE 5
#define WALL_PRICE 6
#define WIRE_PRICE 9
#define SEAM_PRICE 8
#define COLUMN_PRICE 12
#define BAND_PRICE 14
#define ONE_SIDED_PRICE 25 /* more, for an edge or a wall that the other side lacks */
#define LEAST_GAIN 0.5
/* Large offsets are rare: a band costs one more for each multiple of this, up to a limit. */
#define USUAL_OFFSET 0.03
#define MOST_SURCHARGE 15

static const double slope_reaches[] = {1, 2, 3, 4, 7, 10, 16, 24, 36},
                    wall_widths[] = {1, 1.5, 2, 2.5, 3, 4, 5, 6},
                    wire_radii[] = {0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2, 2.5, 3,  3.5, 4,
                                    4.5,  5,   5.5,  6, 6.5,  7,   8,    9, 10,  11, 12};

enum {
    LONGEST_SHAPE = 72,
    SHAPE_COUNT = 1 + OGMCT_COUNT(slope_reaches) + 2 * OGMCT_COUNT(wall_widths),
    WIDEST_BAND = 48,
    FEATURES_PER_STEP = SHAPE_COUNT + 6 /* on average; few runs of columns may be bands */
};

/* A pattern of steps, which is tried at every `stride` steps. */
typedef struct {
    double values[LONGEST_SHAPE];
    size_t length, stride;
    double price;
} shape;

/* With a its steps, and G the inverse of the covariance of all steps under the features taken. */
typedef struct {
    const double *values;   /* of a shape; NULL for a band */
    unsigned first, length; /* in steps, or a band's in columns */
    float price;
    float least, most; /* of its size */
    double variance;   /* of its size; 0 unless it is taken */
    double s, q;       /* aᵀ G a, and aᵀ G steps */
} feature;

/* Steps, and the running sum of their transposed Abel inversion: enough to multiply by any feature.
 */
typedef struct {
    double *steps, *sums;
} probe;

typedef struct {
    const ogmct_feature_problem *problem;
    const ogmct_abel *abel;
    size_t size; /* of the steps */
    ogmct_banded covariance, inverse;
    ogmct_banded by_columns; /* the inverse, between the Abel inversions of two columns */
    shape shapes[SHAPE_COUNT], wires[OGMCT_COUNT(wire_radii)];
    feature *features;
    size_t feature_count;
    /* G is the covariance's inverse, less each change's factor times its steps' outer square. */
    probe *changes;
    double *factors, *probe_values;
    size_t change_count;
    probe solution; /* G steps */
} sparse_fit;

static size_t most_changes(size_t columns)
{
    return 32 + ogmct_min_size(columns / 8, 256);
}

static void add_triangle(shape *made, double middle, double reach, double height)
{
    for (size_t i = 0; i < made->length; i++)
        made->values[i] += height * ogmct_max(1 - fabs((double)i - middle) / reach, 0);
}

/* An edge or a wall may lie between two columns. */
static void make_shapes(shape *made)
{
    *made++ = (shape){{0.5, 0.5}, 2, 1, EDGE_PRICE};
    for (size_t i = 0; i < OGMCT_COUNT(slope_reaches); i++, made++) {
        size_t reach = (size_t)slope_reaches[i];
        *made = (shape){{0}, 2 * reach - 1, reach < 6 ? 1 : reach / 3, EDGE_PRICE};
        add_triangle(made, slope_reaches[i] - 1, slope_reaches[i], 1);
    }
    for (size_t i = 0; i < 2 * OGMCT_COUNT(wall_widths); i++, made++) {
        double begin = i % 2 ? 0.5 : 0, end = begin + wall_widths[i / 2];
        *made = (shape){{0}, (size_t)ceil(end) + 1, 1, WALL_PRICE};
        add_triangle(made, begin, 1, -1);
        add_triangle(made, end, 1, 1);
    }
}

static void find_covariance(sparse_fit *at)
{
    const ogmct_abel *abel = at->abel;
    for (size_t i = 0; i < at->size; i++) {
        double *row = ogmct_banded_row(&at->covariance, i);
        ogmct_range own = ogmct_columns_used(abel, i);
        row[0] = at->problem->step_variances[i];
        for (size_t k = 0; k <= at->covariance.reach && i + k < at->size; k++) {
            ogmct_range other = ogmct_columns_used(abel, i + k), both = ogmct_intersect(own, other);
            for (size_t c = both.begin; c < both.end; c++)
                row[k] += abel->band[i][c - own.begin] * abel->band[i + k][c - other.begin] *
                          at->problem->offset_variances[c];
        }
    }
}

/* The steps that a column adds to. */
static ogmct_range steps_reached(const ogmct_abel *abel, size_t column)
{
    size_t seam = abel->seam, reach = OGMCT_ABEL_REACH;
    if (column < seam)
        return (ogmct_range){column, ogmct_min_size(column + reach, seam) + 1};
    return (ogmct_range){column + 1 > seam + reach ? column + 1 - reach : seam, column + 2};
}

static void find_by_columns(sparse_fit *at, size_t column)
{
    const ogmct_abel *abel = at->abel;
    size_t end = ogmct_min_size(column + WIDEST_BAND, abel->columns);
    ogmct_range own = steps_reached(abel, column),
                all = {own.begin, steps_reached(abel, end - 1).end};
    double *row = ogmct_banded_row(&at->by_columns, column), entries[OGMCT_ABEL_REACH + 1];
    for (size_t i = own.begin; i < own.end; i++)
        entries[i - own.begin] = ogmct_abel_entry(abel, i, column);
    for (size_t j = all.begin; j < all.end; j++) {
        double product = 0;
        for (size_t i = own.begin; i < own.end; i++)
            product += entries[i - own.begin] * ogmct_banded_at(&at->inverse, i, j);
        ogmct_range used = ogmct_columns_used(abel, j),
                    wanted = ogmct_intersect(used, (ogmct_range){column, end});
        for (size_t c = wanted.begin; c < wanted.end; c++)
            row[c - column] += product * abel->band[j][c - used.begin];
    }
}

static void list_shape(sparse_fit *at, const double *values, ogmct_range steps, double price)
{
    size_t length = ogmct_length(steps);
    double s = 0;
    for (size_t i = 0; i < length; i++) {
        const double *row = ogmct_banded_row(&at->inverse, steps.begin + i);
        double sum = row[0] * values[i] / 2;
        for (size_t k = 1; values[i] != 0 && i + k < length; k++)
            sum += row[k] * values[i + k];
        s += 2 * values[i] * sum;
    }
    at->features[at->feature_count++] = (feature){
        values, (unsigned)steps.begin, (unsigned)length, (float)price, -INFINITY, INFINITY, .s = s};
}

/* A shape whose middle is on that side is cut off at the side's ends. */
static void list_shapes(sparse_fit *at, ogmct_range side)
{
    for (const shape *tried = at->shapes; tried < at->shapes + SHAPE_COUNT; tried++)
        for (size_t middle = side.begin; middle < side.end; middle += tried->stride) {
            size_t half = tried->length / 2, kept = ogmct_min_size(half, middle - side.begin);
            ogmct_range steps = {middle - kept,
                                 ogmct_min_size(middle + tried->length - half, side.end)};
            bool is_suspect = tried->stride == 1 &&
                              at->problem->signs->is_one_sided[middle - (middle > at->abel->seam)];
            list_shape(at, tried->values + half - kept, steps,
                       tried->price + (is_suspect ? ONE_SIDED_PRICE : 0));
        }
}

/* One column on the axis that reads too bright is more likely an offset than a hole. */
static void list_wire(sparse_fit *at, double radius, shape *made)
{
    ogmct_range steps = ogmct_abel_invert_wire(at->abel, radius, made->values);
    list_shape(at, made->values, steps, WIRE_PRICE);
    if (radius < 1)
        at->features[at->feature_count - 1].least = 0;
}

/* A narrow band on the axis that reads too dark may be a wire. */
static void list_bands(sparse_fit *at, size_t last)
{
    double s = 0;
    for (size_t width = 1; width <= ogmct_min_size(WIDEST_BAND, last + 1); width++) {
        size_t first = last + 1 - width;
        const double *row = ogmct_banded_row(&at->by_columns, first);
        double sum = row[0] / 2;
        for (size_t k = 1; k < width; k++)
            sum += row[k];
        s += 2 * sum;
        float most =
            (float)ogmct_largest_offset(at->problem->signs, (ogmct_range){first, last + 1});
        if (most > 0 && at->feature_count < at->size * FEATURES_PER_STEP)
            at->features[at->feature_count++] = (feature){
                NULL,
                (unsigned)first,
                (unsigned)width,
                (float)(width > 1 ? BAND_PRICE : COLUMN_PRICE),
                -most,
                ogmct_is_on_axis(at->problem->signs, (ogmct_range){first, last + 1}) ? 0 : most,
                .s = s};
    }
}

static void list_features(sparse_fit *at)
{
    static const double one = 1;
    size_t seam = at->abel->seam;
    make_shapes(at->shapes);
    list_shapes(at, (ogmct_range){0, seam});
    list_shape(at, &one, (ogmct_range){seam, seam + 1}, SEAM_PRICE);
    list_shapes(at, (ogmct_range){seam + 1, at->size});
    for (size_t i = 0; i < OGMCT_COUNT(wire_radii); i++)
        list_wire(at, wire_radii[i], &at->wires[i]);
    for (size_t c = 0; c < at->abel->columns; c++)
        find_by_columns(at, c);
    for (size_t c = 0; c < at->abel->columns; c++)
        list_bands(at, c);
}

static void finish_probe(const sparse_fit *at, probe made)
{
    ogmct_abel_transpose(at->abel, made.steps, made.sums + 1);
    made.sums[0] = 0;
    for (size_t c = 1; c < at->size; c++)
        made.sums[c] += made.sums[c - 1];
}

static inline double multiply(const feature *one, probe by)
{
    if (!one->values)
        return by.sums[one->first + one->length] - by.sums[one->first];
    double sum = 0;
    for (size_t i = 0; i < one->length; i++)
        sum += one->values[i] * by.steps[one->first + i];
    return sum;
}

/* Adds to the steps, or for a band to the columns. */
static void add_feature(const feature *one, double size, double *values)
{
    for (size_t i = 0; i < one->length; i++)
        values[one->first + i] += size * (one->values ? one->values[i] : 1);
}

/* Makes G times a feature, in a probe that is all 0. */
static void solve_feature(const sparse_fit *at, const feature *one, probe made)
{
    add_feature(one, 1, one->values ? made.steps : made.sums);
    if (!one->values)
        ogmct_abel_add_inverse(at->abel, made.sums, made.steps);
    ogmct_banded_solve(&at->covariance, made.steps);
    for (size_t k = 0; k < at->change_count; k++) {
        double factor = at->factors[k] * multiply(one, at->changes[k]);
        for (size_t i = 0; i < at->size; i++)
            made.steps[i] -= factor * at->changes[k].steps[i];
    }
    finish_probe(at, made);
}

typedef struct {
    feature *one;
    double variance, gain;
} change;

/* The best variance for a feature, the others staying as they are. */
static change weigh_feature(feature *one)
{
    double rest = 1 - one->variance * one->s, s = one->s / rest, q = one->q / rest;
    if (!(s > 0 && rest > 0))
        return (change){one};
    double price =
        one->price + (one->values ? 0 : ogmct_min(fabs(q / s) / USUAL_OFFSET, MOST_SURCHARGE));
    double ratio = ogmct_max(q * q / s, 1), best = (ratio - 1 - log(ratio)) / 2 - price,
           spread = one->variance * s,
           now = spread > 0 ? (ratio * spread / (1 + spread) - log1p(spread)) / 2 - price : 0;
    bool is_taken = best > 0 && q / s > one->least && q / s < one->most;
    return (change){one, is_taken ? (ratio - 1) / s : 0, (is_taken ? best : 0) - now};
}

/* Most features cannot reach the best gain so far, which shows without a logarithm. */
static change best_change(const sparse_fit *at)
{
    change best = {NULL, 0, LEAST_GAIN};
    for (feature *one = at->features; one < at->features + at->feature_count; one++)
        if (one->variance > 0 || one->q * one->q > 2 * (best.gain + one->price) * one->s) {
            change tried = weigh_feature(one);
            best = tried.gain > best.gain ? tried : best;
        }
    return best;
}

static probe probe_at(const sparse_fit *at, size_t index)
{
    double *values = at->probe_values + 2 * index * at->size;
    return (probe){values, values + at->size};
}

static void make_change(sparse_fit *at, change made)
{
    probe solved = probe_at(at, at->change_count + 1);
    solve_feature(at, made.one, solved);
    double growth = made.variance - made.one->variance,
           factor = growth / (1 + growth * made.one->s), q = made.one->q;
    for (feature *one = at->features; one < at->features + at->feature_count; one++) {
        double product = multiply(one, solved);
        one->s -= factor * product * product;
        one->q -= factor * product * q;
    }
    for (size_t i = 0; i < at->size; i++)
        at->solution.steps[i] -= factor * q * solved.steps[i];
    made.one->variance = made.variance;
    at->changes[at->change_count] = solved;
    at->factors[at->change_count++] = factor;
}

static void choose_features(sparse_fit *at)
{
    at->solution = probe_at(at, 0);
    memcpy(at->solution.steps, at->problem->steps, at->size * sizeof(double));
    ogmct_banded_solve(&at->covariance, at->solution.steps);
    finish_probe(at, at->solution);
    for (feature *one = at->features; one < at->features + at->feature_count; one++)
        one->q = multiply(one, at->solution);
    for (change next;
         at->change_count < most_changes(at->abel->columns) && (next = best_change(at)).one;)
        make_change(at, next);
}

/* Each part's mean, given the steps, is its variance times its product with the solution. */
static void share_out(const sparse_fit *at, const ogmct_feature_fit *fit)
{
    for (size_t i = 0; i < at->size; i++)
        fit->steps[i] = at->problem->step_variances[i] * at->solution.steps[i];
    ogmct_abel_transpose(at->abel, at->solution.steps, fit->offsets);
    for (size_t c = 0; c < at->abel->columns; c++) {
        fit->offsets[c] *= at->problem->offset_variances[c];
        fit->bands[c] = fit->narrow[c] = 0;
    }
    for (const feature *one = at->features; one < at->features + at->feature_count; one++) {
        if (one->variance == 0)
            continue;
        add_feature(one, one->variance * one->q, one->values ? fit->steps : fit->bands);
        if (!one->values && one->length <= OGMCT_NARROW_BAND)
            add_feature(one, one->variance * one->q, fit->narrow);
    }
}

static ogmct_banded new_banded(size_t size, size_t reach, ogmct_error *error)
{
    return (ogmct_banded){size, reach, ogmct_allocate(size, (reach + 1) * sizeof(double), error)};
}

enum { INVERSE_REACH = WIDEST_BAND + 2 * OGMCT_ABEL_REACH };
_Static_assert((int)INVERSE_REACH >= LONGEST_SHAPE, "a shape must fit in the inverse's band");

bool ogmct_fit_features(const ogmct_feature_problem *problem, const ogmct_feature_fit *fit,
                        ogmct_error *error)
{
    size_t columns = problem->abel->columns, size = columns + 1, most = most_changes(columns);
    sparse_fit at = {.problem = problem,
                     .abel = problem->abel,
                     .size = size,
                     .covariance = new_banded(size, OGMCT_ABEL_REACH, error),
                     .inverse = new_banded(size, INVERSE_REACH, error),
                     .by_columns = new_banded(columns, WIDEST_BAND - 1, error),
                     .features = ogmct_allocate(size, FEATURES_PER_STEP * sizeof(feature), error),
                     .changes = ogmct_allocate(most, sizeof(probe), error),
                     .factors = ogmct_allocate(most, sizeof(double), error),
                     .probe_values = ogmct_allocate(size, 2 * (most + 1) * sizeof(double), error)};
    bool is_ready = at.covariance.values && at.inverse.values && at.by_columns.values &&
                    at.features && at.changes && at.factors && at.probe_values;
    if (is_ready) {
        find_covariance(&at);
        ogmct_banded_factor(&at.covariance);
        ogmct_banded_invert(&at.covariance, &at.inverse);
        list_features(&at);
        choose_features(&at);
        share_out(&at, fit);
    }
    free(at.covariance.values);
    free(at.inverse.values);
    free(at.by_columns.values);
    free(at.features);
    free(at.changes);
    free(at.factors);
    free(at.probe_values);
    return is_ready;
}

double ogmct_features_bytes(size_t columns)
{
    size_t doubles = OGMCT_ABEL_REACH + INVERSE_REACH + WIDEST_BAND + 2 * most_changes(columns) + 8;
    return ((double)columns + 1) *
           (double)(doubles * sizeof(double) + FEATURES_PER_STEP * sizeof(feature));
}
