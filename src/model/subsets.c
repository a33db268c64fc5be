#include "model/subsets.h"

#include "base/memory.h"
#include "base/sum.h"

#include <stdlib.h>
#include <string.h>

/* The estimate is SVRG's: the exact gradient at the anchor, which is the point evaluated last, plus
 * what has changed since in one subset, as if in every subset. */
struct ogmct_subsets {
    ogmct_cost *cost;
    const ogmct_problem *problem;
    const ogmct_geometry *geometry;
    size_t count;
    ogmct_projector *projector;
    float *remembered, *data_gradient; /* W(Ax - y) and its back projection, at the anchor */
    float *change;                     /* sinograms */
    float *gradient;                   /* the one being worked on */
};

/* A subset of V / M views overshoots M / V on the detail that only it sees, once in M steps. Under
 * momentum that resonates when M² nears 2V. */
size_t ogmct_subset_count(const ogmct_geometry *geometry)
{
    return (size_t)ogmct_max(1, 0.8 * sqrt((double)geometry->views));
}

ogmct_subsets *ogmct_subsets_create(ogmct_cost *cost, size_t count, ogmct_error *error)
{
    ogmct_subsets *subsets = ogmct_allocate(1, sizeof *subsets, error);
    if (!subsets)
        return NULL;
    const ogmct_problem *problem = ogmct_cost_problem(cost);
    const ogmct_geometry *geometry = ogmct_projector_geometry(problem->projector);
    *subsets = (ogmct_subsets){
        .cost = cost,
        .problem = problem,
        .geometry = geometry,
        .count = count,
        .projector = ogmct_projector_create_in_subsets(
            geometry, ogmct_projector_kernel(problem->projector), count, error),
        .remembered = ogmct_allocate(ogmct_data_size(geometry), sizeof(float), error),
        .change = ogmct_allocate(ogmct_data_size(geometry), sizeof(float), error),
        .data_gradient = ogmct_allocate(ogmct_image_size(geometry), sizeof(float), error)};
    if (subsets->projector && subsets->remembered && subsets->change && subsets->data_gradient)
        return subsets;
    ogmct_subsets_destroy(subsets);
    return NULL;
}

void ogmct_subsets_destroy(ogmct_subsets *subsets)
{
    if (!subsets)
        return;
    ogmct_projector_destroy(subsets->projector);
    free(subsets->remembered);
    free(subsets->change);
    free(subsets->data_gradient);
    free(subsets);
}

static double evaluate(void *context, const float *x, float *gradient)
{
    ogmct_subsets *subsets = context;
    ogmct_cost_evaluate_data(subsets->cost, x, subsets->remembered, subsets->data_gradient);
    memcpy(gradient, subsets->data_gradient,
           ogmct_image_size(subsets->geometry) * sizeof *gradient);
    return ogmct_cost_add_penalty(subsets->cost, x, gradient);
}

/* Turns the projection in `change` into the change of the weighted residual. */
static void revisit_views(const ogmct_subsets *subsets, size_t subset)
{
    const ogmct_geometry *geometry = subsets->geometry;
    const float *data = subsets->problem->data, *weights = subsets->problem->weights;
    size_t count;
    const size_t *views = ogmct_subset_views(subsets->projector, subset, &count);
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < geometry->rows * count; i++) {
        size_t first = (i / count * geometry->views + views[i % count]) * geometry->columns;
#pragma omp simd
        for (size_t ray = first; ray < first + geometry->columns; ray++)
            subsets->change[ray] =
                weights[ray] * (subsets->change[ray] - data[ray]) - subsets->remembered[ray];
    }
}

OGMCT_CLONED
static double extrapolate_change(const void *context, size_t begin, size_t end)
{
    const ogmct_subsets *subsets = context;
    float *gradient = subsets->gradient, *known = subsets->data_gradient,
          count = (float)subsets->count;
#pragma omp simd
    for (size_t j = begin; j < end; j++)
        gradient[j] = known[j] + count * gradient[j];
    return 0;
}

/* The gradient is not masked, since the methods that use it keep those pixels at 0. */
static void estimate(void *context, size_t subset, const float *x, float *gradient)
{
    ogmct_subsets *subsets = context;
    ogmct_project_subset(subsets->projector, subset, x, subsets->change);
    revisit_views(subsets, subset);
    ogmct_back_project_subset(subsets->projector, subset, subsets->change, gradient);
    subsets->gradient = gradient;
    ogmct_sum(ogmct_image_size(subsets->geometry), OGMCT_ARRAY_GRAIN, extrapolate_change, subsets);
    ogmct_penalty_evaluate(&subsets->problem->penalty, subsets->geometry, x, gradient);
}

void ogmct_subsets_largest_hessian(ogmct_subsets *subsets, float *v)
{
    size_t pixels = ogmct_image_size(subsets->geometry);
    ogmct_project(subsets->problem->projector, v, subsets->change);
    for (size_t i = 0; i < ogmct_data_size(subsets->geometry); i++)
        subsets->change[i] *= subsets->problem->weights[i] * (float)subsets->count;
    memset(v, 0, pixels * sizeof *v);
    for (size_t subset = 0; subset < subsets->count; subset++) {
        float *own = subsets->data_gradient;
        ogmct_back_project_subset(subsets->projector, subset, subsets->change, own);
#pragma omp parallel for simd
        for (size_t j = 0; j < pixels; j++)
            v[j] = own[j] > v[j] ? own[j] : v[j];
    }
}

ogmct_objective ogmct_subsets_objective(ogmct_subsets *subsets)
{
    return (ogmct_objective){
        ogmct_image_size(subsets->geometry), subsets, evaluate, NULL, subsets->count, estimate};
}
