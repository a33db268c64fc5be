#include "model/ordered_subsets.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "geometry/visibility.h"

#include <stdlib.h>
#include <string.h>

enum { BAND_ROWS = 32 };

/* The estimate is SVRG's: the exact gradient at the anchor, which is the point evaluated last, plus
 * what has changed since in one subset, as if in every subset. */
struct ogmct_subsets {
    ogmct_cost *cost;
    const ogmct_terms *terms;
    const ogmct_geometry *geometry;
    size_t count;
    ogmct_projector *projector;
    float *data_gradient; /* at the anchor */
    float *change;        /* one subset's sinograms */
};

/* A subset of V / M views overshoots M / V on the detail that only it sees, once in M steps. Under
 * momentum that resonates when M² nears 2V. */
size_t ogmct_subset_count(const ogmct_geometry *geometry)
{
    return (size_t)ogmct_max(1, 0.8 * sqrt(ogmct_views_per_voxel(geometry)));
}

static size_t largest_subset(const ogmct_geometry *geometry, size_t count)
{
    return geometry->rows * ogmct_pieces(geometry->views, count) * geometry->columns;
}

double ogmct_subsets_bytes(const ogmct_geometry *geometry)
{
    size_t count = ogmct_subset_count(geometry);
    return ogmct_projector_bytes(geometry, OGMCT_DIRECT, count) +
           sizeof(float) * (double)largest_subset(geometry, count);
}

ogmct_subsets *ogmct_subsets_create(ogmct_cost *cost, size_t count, ogmct_error *error)
{
    ogmct_subsets *subsets = ogmct_allocate(1, sizeof *subsets, error);
    if (!subsets)
        return NULL;
    const ogmct_terms *terms = ogmct_cost_terms(cost);
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    *subsets = (ogmct_subsets){
        .cost = cost,
        .terms = terms,
        .geometry = geometry,
        .count = count,
        .projector = ogmct_projector_create_in_subsets(
            geometry, ogmct_projector_kernel(terms->projector), count, error),
        .change = ogmct_allocate(largest_subset(geometry, count), sizeof(float), error),
        .data_gradient = ogmct_allocate(ogmct_image_size(geometry), sizeof(float), error)};
    if (subsets->projector && subsets->change && subsets->data_gradient)
        return subsets;
    ogmct_subsets_destroy(subsets);
    return NULL;
}

void ogmct_subsets_destroy(ogmct_subsets *subsets)
{
    if (!subsets)
        return;
    ogmct_projector_destroy(subsets->projector);
    free(subsets->change);
    free(subsets->data_gradient);
    free(subsets);
}

static double evaluate(void *context, const float *x, float *gradient)
{
    ogmct_subsets *subsets = context;
    double data = ogmct_cost_evaluate_data(subsets->cost, x, subsets->data_gradient);
    ogmct_copy_floats(gradient, subsets->data_gradient, ogmct_image_size(subsets->geometry));
    return ogmct_cost_add_penalty(subsets->cost, x, data, gradient);
}

/* Projects x into `change`, and returns how many lines of the detector that holds. */
static size_t project(const ogmct_subsets *subsets, size_t subset, const float *x)
{
    ogmct_exchange_project(ogmct_cost_exchange(subsets->cost), subsets->projector, subset, x,
                           subsets->change);
    return subsets->geometry->rows *
           ogmct_subset_size(ogmct_projector_subsets(subsets->projector), subset);
}

/* Where one of those lines starts in the whole scan's sinograms. */
static size_t first_ray(const ogmct_subsets *subsets, size_t subset, size_t line)
{
    const ogmct_view_subsets *order = ogmct_projector_subsets(subsets->projector);
    size_t count = ogmct_subset_size(order, subset),
           view = order->views[order->starts[subset] + line % count];
    return (line / count * subsets->geometry->views + view) * subsets->geometry->columns;
}

/* Leaves in `change` how far the weighted residual at x is from that at the anchor. */
static void find_change(const ogmct_subsets *subsets, size_t subset, const float *x)
{
    const float *data = subsets->terms->data, *weights = subsets->terms->weights,
                *at_anchor = ogmct_cost_residual(subsets->cost);
    size_t lines = project(subsets, subset, x), columns = subsets->geometry->columns;
#pragma omp parallel for schedule(static)
    for (size_t line = 0; line < lines; line++) {
        size_t first = first_ray(subsets, subset, line);
        float *change = subsets->change + line * columns;
#pragma omp simd
        for (size_t i = 0; i < columns; i++)
            change[i] = weights[first + i] * (change[i] - data[first + i]) - at_anchor[first + i];
    }
}

typedef struct {
    const ogmct_subsets *subsets;
    ogmct_neighbourhood around;
    float *gradient; /* holds the change in one subset */
} gradient_estimate;

/* A few rows at a time, so that the penalty finds them in cache. */
OGMCT_CLONED static double finish_estimate(const void *context, size_t begin, size_t end)
{
    const gradient_estimate *work = context;
    const float *at_anchor = work->subsets->data_gradient, scale = (float)work->subsets->count;
    float *gradient = work->gradient;
    size_t size = work->subsets->geometry->size;
    for (size_t first = begin; first < end; first += BAND_ROWS) {
        ogmct_range rows = {first, ogmct_min_size(first + BAND_ROWS, end)};
#pragma omp simd
        for (size_t j = rows.begin * size; j < rows.end * size; j++)
            gradient[j] = at_anchor[j] + scale * gradient[j];
        ogmct_penalty_add_slopes(&work->subsets->terms->penalty, &work->around, rows,
                                 gradient + first * size);
    }
    return 0;
}

/* The gradient is not masked, since the methods that use it keep those pixels at 0. */
static void estimate(void *context, size_t subset, const float *x, float *gradient)
{
    ogmct_subsets *subsets = context;
    find_change(subsets, subset, x);
    ogmct_back_project_subset(subsets->projector, subset, subsets->change, gradient);
    gradient_estimate work = {subsets, ogmct_cost_surround(subsets->cost, x), gradient};
    ogmct_sum(subsets->geometry->slices * subsets->geometry->size, BAND_ROWS, finish_estimate,
              &work);
}

void ogmct_subsets_largest_hessian(ogmct_subsets *subsets, const float *v, float *largest)
{
    size_t pixels = ogmct_image_size(subsets->geometry), columns = subsets->geometry->columns;
    float *own = subsets->data_gradient;
    ogmct_clear_floats(largest, pixels);
    for (size_t subset = 0; subset < subsets->count; subset++) {
        size_t lines = project(subsets, subset, v);
#pragma omp parallel for schedule(static)
        for (size_t line = 0; line < lines; line++) {
            const float *weights = subsets->terms->weights + first_ray(subsets, subset, line);
            for (size_t i = 0; i < columns; i++)
                subsets->change[line * columns + i] *= weights[i] * (float)subsets->count;
        }
        ogmct_back_project_subset(subsets->projector, subset, subsets->change, own);
#pragma omp parallel for simd
        for (size_t j = 0; j < pixels; j++)
            largest[j] = own[j] > largest[j] ? own[j] : largest[j];
    }
}

ogmct_objective ogmct_subsets_objective(ogmct_subsets *subsets)
{
    return (ogmct_objective){
        ogmct_image_size(subsets->geometry),   subsets, evaluate, NULL, subsets->count, estimate,
        .team = subsets->terms->subdomain.team};
}
