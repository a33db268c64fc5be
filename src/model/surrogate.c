#include "model/surrogate.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "model/device_surrogate.h"
#include "operators/fbp/redundancy.h"

#include <float.h>
#include <omp.h>
#include <stdint.h>
#include <stdlib.h>

_Static_assert((int)OGMCT_BAND == (int)OGMCT_TILE, "a band is a row of tiles");

#define STEPS_PER_ROOT_SIZE 0.65
#define AMPLE_SIZE_PER_VIEW 2.5
#define ROUNDS_TIMES_ROOT_VIEWS 50
enum { LEAST_STEPS = 8, USUAL_STEPS = 16, MOST_ATTEMPTS = 8 };
/* The detail's longest wave spans two tiles, where M's gain is K / (π × frequency). */
#define DETAIL_GAIN (2 * OGMCT_TILE / OGMCT_PI)
/* The mean and the detail act on each other, so each needs a margin. */
#define MARGIN 1.3
/* Of the largest curvature, for pixels that nothing else holds. */
#define LEAST_PART 1e-5
/* Where some rays weigh far more than the mean, the detail is stiffer than K says. Steps that have
 * grown so many times, squared, show that; they start again, more cautious by the factor. */
#define RUNAWAY 1.5
#define MORE_CAUTIOUS 1.5
/* A step moves a pixel by about δ at most, and the noise of an FBP may be a hundred times that. So
 * the first proposal starts with δ this much wider, and narrows it from step to step. */
#define FIRST_WIDENING 8
/* Only the penalty holds the waves that a cone misses, so they are slow, as are a large slice's
 * tiles. There, steps after the first round start with this much momentum, and carry them further.
 */
#define LATER_THETA 12

typedef ogmct_tile_curvatures tile;

struct ogmct_surrogate {
    ogmct_cost *cost;
    ogmct_box box;
    size_t width, height, slices;
    size_t bands, across; /* in a slice, and the tiles in a band */
    size_t steps;         /* in the first round */
    ogmct_hessian_model *model;
    tile *tiles;    /* [slice][band][tile] */
    double largest; /* of their means */
    double penalty_lipschitz, later_theta;
    bool misses_directions;
    double caution;                    /* a factor on their details */
    float *workspaces;                 /* one for each thread */
    ogmct_device_surrogate *on_device; /* or NULL */
};

typedef struct {
    const ogmct_surrogate *surrogate;
    ogmct_surrogate_step at;
} step;

/* The rows of a slice that a thread takes at once, and its workspace. */
typedef struct {
    size_t slice, top, rows, first_pixel;
    tile *tiles;
    float *targets;                     /* [rows][width] */
    float *lengths, *descents, *shifts; /* for each column */
} band;

static size_t workspace_size(size_t width)
{
    return (OGMCT_BAND + 3) * ogmct_pieces(width, 16) * 16;
}

/* The same rows of neighbouring slices follow each other, while they are in cache. */
static band band_at(const ogmct_surrogate *surrogate, size_t index)
{
    size_t width = surrogate->width, slice = index % surrogate->slices,
           own = index / surrogate->slices, top = own * OGMCT_BAND;
    float *space = surrogate->workspaces + (size_t)omp_get_thread_num() * workspace_size(width),
          *columns = space + OGMCT_BAND * width;
    return (band){slice,
                  top,
                  ogmct_min_size(OGMCT_BAND, surrogate->height - top),
                  (slice * surrogate->height + top) * width,
                  surrogate->tiles + (slice * surrogate->bands + own) * surrogate->across,
                  space,
                  columns,
                  columns + width,
                  columns + 2 * width};
}

static ogmct_range columns_of(const ogmct_surrogate *surrogate, size_t index)
{
    return (ogmct_range){index * OGMCT_TILE,
                         ogmct_min_size((index + 1) * OGMCT_TILE, surrogate->width)};
}

static double detail_curvature(const step *work, double of_data)
{
    return work->at.least_curvature + work->at.caution * of_data;
}

static inline void fill(float *values, ogmct_range columns, float value)
{
#pragma omp simd
    for (size_t j = columns.begin; j < columns.end; j++)
        values[j] = value;
}

OGMCT_CLONED static void find_targets(const step *work, const band *rows)
{
    const ogmct_surrogate *surrogate = work->surrogate;
    size_t width = surrogate->width;
    for (size_t row = 0; row < rows->rows; row++)
        ogmct_hessian_model_row(surrogate->model, rows->slice, rows->top + row, work->at.gradient,
                                rows->targets + row * width);
    size_t first_row = rows->first_pixel / width;
    ogmct_penalty_add_slopes(&work->at.penalty, &work->at.y,
                             (ogmct_range){first_row, first_row + rows->rows}, rows->targets);

    float *lengths = rows->lengths, *descents = rows->descents;
    for (size_t i = 0; i < surrogate->across; i++)
        fill(lengths, columns_of(surrogate, i),
             (float)(1 / detail_curvature(work, rows->tiles[i].detail)));
    fill(descents, (ogmct_range){0, width}, 0);
    for (size_t row = 0; row < rows->rows; row++) {
        const float *y = work->at.y.image + rows->first_pixel + row * width;
        const unsigned char *is_free = surrogate->box.is_free + rows->first_pixel + row * width;
        float *targets = rows->targets + row * width;
#pragma omp simd
        for (size_t j = 0; j < width; j++) {
            float descent = -lengths[j] * targets[j], target = y[j] + descent;
            descents[j] += is_free[j] ? descent : 0;
            targets[j] = is_free[j] ? target : NAN;
        }
    }
}

OGMCT_CLONED static void find_shifts(const ogmct_surrogate *surrogate, const band *rows)
{
    for (size_t i = 0; i < surrogate->across; i++) {
        ogmct_range columns = columns_of(surrogate, i);
        float descent = 0;
#pragma omp simd reduction(+ : descent)
        for (size_t j = columns.begin; j < columns.end; j++)
            descent += rows->descents[j];
        ogmct_tile_step own = {rows->targets + columns.begin,
                               surrogate->width,
                               rows->rows,
                               ogmct_length(columns),
                               rows->tiles[i].free_count,
                               descent,
                               rows->tiles[i].mean * rows->lengths[columns.begin]};
        fill(rows->shifts, columns, ogmct_tile_shift(&own, surrogate->box));
    }
}

/* Returns the squared move from y, weighted by the detail's curvature. */
OGMCT_CLONED static double advance(const step *work, const band *rows)
{
    size_t width = work->surrogate->width;
    ogmct_box box = work->surrogate->box;
    const float *shifts = rows->shifts, momentum = work->at.momentum,
                overshoot = work->at.overshoot;
    float *squares = rows->descents;
    fill(squares, (ogmct_range){0, width}, 0);
    for (size_t row = 0, first = rows->first_pixel; row < rows->rows; row++, first += width) {
        const float *targets = rows->targets + row * width, *y = work->at.y.image + first,
                    *last_z = work->at.last_z + first;
        float *z = work->at.z + first, *next_y = work->at.next_y + first;
#pragma omp simd
        for (size_t j = 0; j < width; j++) {
            float confined = ogmct_within(box, targets[j] - shifts[j]),
                  found = isnan(confined) ? 0 : confined, move = found - y[j];
            next_y[j] = found + (momentum * (found - last_z[j]) + overshoot * move);
            z[j] = found;
            squares[j] += move * move;
        }
    }
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = 0; j < width; j++)
        sum += (double)squares[j] / rows->lengths[j];
    return sum;
}

static double step_bands(const void *context, size_t begin, size_t end)
{
    const step *work = context;
    double sum = 0;
    for (size_t index = begin; index < end; index++) {
        band rows = band_at(work->surrogate, index);
        find_targets(work, &rows);
        find_shifts(work->surrogate, &rows);
        sum += advance(work, &rows);
    }
    return sum;
}

static void choose_penalty(double widening, step *work)
{
    const ogmct_penalty *penalty = &ogmct_cost_terms(work->surrogate->cost)->penalty;
    work->at.penalty = ogmct_widened(*penalty, widening);
    work->at.least_curvature = work->surrogate->penalty_lipschitz *
                                   (penalty->beta > 0 ? work->at.penalty.beta / penalty->beta : 1) +
                               LEAST_PART * work->surrogate->largest + FLT_MIN;
}

static double take_step(const step *work, const float *x)
{
    const ogmct_surrogate *surrogate = work->surrogate;
    if (surrogate->on_device)
        return ogmct_device_surrogate_step(surrogate->on_device, &work->at, x);
    ogmct_hessian_model_prepare(surrogate->model, work->at.y.image, x, work->at.next_y);
    return ogmct_sum(surrogate->slices * surrogate->bands, 1, step_bands, work);
}

/* Returns false if the steps ran away. */
static bool descend(ogmct_surrogate *surrogate, const ogmct_proposal *given)
{
    const ogmct_team *team = ogmct_cost_terms(surrogate->cost)->subdomain.team;
    step work = {
        surrogate,
        {given->gradient, .last_z = given->x, .z = given->z, .caution = surrogate->caution}};
    const float *y = given->x;
    double theta = given->is_first ? 1 : surrogate->later_theta, first = 0;
    size_t steps = ogmct_min_size(surrogate->steps, given->is_first ? SIZE_MAX : USUAL_STEPS);

    for (size_t i = 0; i < steps; i++, y = work.at.next_y, work.at.last_z = work.at.z) {
        double next_theta = ogmct_next_theta(theta, false);
        work.at.momentum = (float)((theta - 1) / next_theta);
        work.at.overshoot = (float)(theta / next_theta);
        theta = next_theta;
        double left = 1 - (double)i / (double)steps;
        choose_penalty(given->is_first ? pow(FIRST_WIDENING, left) : 1, &work);
        work.at.next_y = given->spare[i % 2];
        work.at.y = ogmct_cost_surround(surrogate->cost, y);
        double moved = ogmct_team_sum(team, take_step(&work, given->x));
        if (i == 0)
            first = moved;
        if (!(moved <=
              RUNAWAY * first + given->rounding * detail_curvature(&work, surrogate->largest)))
            return false;
    }
    return true;
}

static void propose(void *context, const ogmct_proposal *given)
{
    ogmct_surrogate *surrogate = context;
    for (int attempt = 0; !descend(surrogate, given) && attempt < MOST_ATTEMPTS; attempt++)
        surrogate->caution *= MORE_CAUTIOUS;
}

/* Has M applied to the free pixels' indicator, whose sums bound it on what is smooth. */
static double measure_bands(const void *context, size_t begin, size_t end)
{
    const step *work = context;
    const ogmct_surrogate *surrogate = work->surrogate;
    for (size_t index = begin; index < end; index++) {
        band rows = band_at(surrogate, index);
        const float *weights =
            ogmct_hessian_model_weights(surrogate->model, rows.slice, rows.top / OGMCT_BAND);
        float *largest = rows.lengths, *counts = rows.descents;
        fill(largest, (ogmct_range){0, 2 * surrogate->width}, 0);
        for (size_t row = 0; row < rows.rows; row++) {
            const float *ones = work->at.y.image + rows.first_pixel + row * surrogate->width;
            ogmct_hessian_model_row(surrogate->model, rows.slice, rows.top + row, work->at.gradient,
                                    rows.targets);
#pragma omp simd
            for (size_t j = 0; j < surrogate->width; j++) {
                largest[j] = rows.targets[j] > largest[j] ? rows.targets[j] : largest[j];
                counts[j] += ones[j];
            }
        }
        for (size_t j = 0; j < surrogate->width; j++) {
            tile *own = &rows.tiles[j / OGMCT_TILE];
            own->mean = (float)ogmct_max(MARGIN * largest[j], own->mean);
            own->detail = (float)ogmct_max(MARGIN * DETAIL_GAIN * weights[j], own->detail);
            own->free_count += counts[j];
        }
    }
    return 0;
}

static bool measure_tiles(ogmct_surrogate *surrogate, ogmct_error *error)
{
    size_t size = surrogate->slices * surrogate->height * surrogate->width;
    float *ones = ogmct_allocate(size, 3 * sizeof *ones, error);
    if (!ones)
        return false;
    const float *zeros = ones + size;
#pragma omp parallel for simd
    for (size_t j = 0; j < size; j++)
        ones[j] = surrogate->box.is_free[j] ? 1 : 0;
    ogmct_hessian_model_prepare(surrogate->model, ones, zeros, ones + 2 * size);
    ogmct_sum(surrogate->slices * surrogate->bands, 1, measure_bands,
              &(step){surrogate, {zeros, {.image = ones}}});
    free(ones);
    for (size_t i = 0; i < surrogate->slices * surrogate->bands * surrogate->across; i++)
        surrogate->largest = ogmct_max(surrogate->tiles[i].mean, surrogate->largest);
    surrogate->largest =
        ogmct_team_max(ogmct_cost_terms(surrogate->cost)->subdomain.team, surrogate->largest);
    return true;
}

/* The tiles' means are the slowest to settle, in steps that go as the root of the size. With few
 * views the Hessian model is too rough to be worth that many. */
static size_t steps_for(const ogmct_geometry *geometry)
{
    double size = (double)ogmct_longest_side(geometry),
           ample = ogmct_max(USUAL_STEPS, STEPS_PER_ROOT_SIZE * sqrt(size));
    return (size_t)ogmct_clamp(ample * AMPLE_SIZE_PER_VIEW * (double)geometry->views / size,
                               LEAST_STEPS, ample);
}

ogmct_surrogate *ogmct_surrogate_create(ogmct_cost *cost, ogmct_box box, ogmct_error *error)
{
    ogmct_surrogate *surrogate = ogmct_allocate(1, sizeof *surrogate, error);
    if (!surrogate)
        return NULL;
    const ogmct_terms *terms = ogmct_cost_terms(cost);
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t slices = ogmct_slice_count(geometry), bands = ogmct_pieces(geometry->height, OGMCT_BAND),
           across = ogmct_pieces(geometry->width, OGMCT_TILE);
    *surrogate = (ogmct_surrogate){
        cost,
        box,
        geometry->width,
        geometry->height,
        slices,
        bands,
        across,
        steps_for(geometry),
        ogmct_hessian_model_create(terms, error),
        ogmct_allocate(slices * bands, across * sizeof(tile), error),
        .penalty_lipschitz = ogmct_penalty_lipschitz(&terms->penalty),
        .later_theta =
            ogmct_is_cone(geometry->beam) || steps_for(geometry) > USUAL_STEPS ? LATER_THETA : 1,
        .caution = 1,
        .workspaces = ogmct_allocate((size_t)omp_get_max_threads(),
                                     workspace_size(geometry->width) * sizeof(float), error)};
    if (surrogate->model && surrogate->tiles && surrogate->workspaces &&
        ogmct_misses_directions(geometry, &surrogate->misses_directions, error) &&
        measure_tiles(surrogate, error) &&
        (!ogmct_device_of(terms) || (surrogate->on_device = ogmct_device_surrogate_create(
                                         terms, box, surrogate->model, surrogate->tiles, error))))
        return surrogate;
    ogmct_surrogate_destroy(surrogate);
    return NULL;
}

void ogmct_surrogate_destroy(ogmct_surrogate *surrogate)
{
    if (!surrogate)
        return;
    ogmct_device_surrogate_destroy(surrogate->on_device);
    ogmct_hessian_model_destroy(surrogate->model);
    free(surrogate->tiles);
    free(surrogate->workspaces);
    free(surrogate);
}

double ogmct_surrogate_bytes(const ogmct_geometry *geometry)
{
    double tiles = (double)ogmct_pieces(geometry->height, OGMCT_BAND) *
                   (double)ogmct_pieces(geometry->width, OGMCT_TILE);
    return ogmct_hessian_model_bytes(geometry) +
           sizeof(tile) * (double)ogmct_slice_count(geometry) * tiles +
           sizeof(float) * (double)workspace_size(geometry->width) * omp_get_max_threads();
}

double ogmct_surrogate_lipschitz(const ogmct_surrogate *surrogate)
{
    return surrogate->largest;
}

static double evaluate_data(void *context, const float *x, float *gradient)
{
    return ogmct_cost_evaluate_data(((ogmct_surrogate *)context)->cost, x, gradient);
}

static double add_penalty(void *context, const float *x, double data, float *gradient)
{
    return ogmct_cost_add_penalty(((ogmct_surrogate *)context)->cost, x, data, gradient);
}

size_t ogmct_rounds_for(const ogmct_geometry *geometry)
{
    return (size_t)ogmct_clamp(ceil(ROUNDS_TIMES_ROOT_VIEWS / sqrt((double)geometry->views)), 2,
                               10);
}

ogmct_split_objective ogmct_surrogate_objective(ogmct_surrogate *surrogate)
{
    const ogmct_terms *terms = ogmct_cost_terms(surrogate->cost);
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    return (ogmct_split_objective){ogmct_image_size(geometry),
                                   surrogate,
                                   evaluate_data,
                                   add_penalty,
                                   propose,
                                   OGMCT_SPAN(surrogate->caution),
                                   terms->subdomain.team,
                                   ogmct_rounds_for(geometry),
                                   surrogate->misses_directions,
                                   ogmct_cost_image_steps(surrogate->cost)};
}
