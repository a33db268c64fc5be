#include "model/ordered_subsets.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/visibility.h"

#include <stdlib.h>

/* The estimate is SVRG's: the exact gradient at the anchor, which is the point evaluated last, plus
 * what has changed since in one subset, as if in every subset. */
struct ogmct_subsets {
    ogmct_cost *cost;
    const ogmct_terms *terms;
    const ogmct_geometry *geometry;
    const ogmct_cost_steps *steps;
    ogmct_device *device;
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
    const ogmct_processor *processor = ogmct_projector_processor(terms->projector);
    ogmct_device *device = processor->device;
    *subsets = (ogmct_subsets){
        cost,
        terms,
        geometry,
        ogmct_cost_steps_for(terms),
        device,
        count,
        ogmct_projector_create_on(geometry, *processor, count, error),
        ogmct_device_allocate(device, ogmct_image_size(geometry), sizeof(float), error),
        ogmct_device_allocate(device, largest_subset(geometry, count), sizeof(float), error)};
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
    ogmct_device_free(subsets->device, subsets->change);
    ogmct_device_free(subsets->device, subsets->data_gradient);
    free(subsets);
}

static double evaluate(void *context, const float *x, float *gradient)
{
    ogmct_subsets *subsets = context;
    double data = ogmct_cost_evaluate_data(subsets->cost, x, subsets->data_gradient);
    const ogmct_steps *steps = ogmct_cost_image_steps(subsets->cost);
    steps->copy(steps, gradient, subsets->data_gradient, ogmct_image_size(subsets->geometry));
    return ogmct_cost_add_penalty(subsets->cost, x, data, gradient);
}

/* Overwrites `product` with the subset's Aᵀ (scale × W (Ax - data) - anchor). */
static void pass_through(const ogmct_subsets *subsets, ogmct_weighing how, const float *x,
                         float *product)
{
    how.subsets = ogmct_projector_subsets(subsets->projector);
    ogmct_exchange_project(ogmct_cost_exchange(subsets->cost), subsets->projector, how.subset, x,
                           subsets->change);
    subsets->steps->weigh(subsets->terms, how, subsets->change);
    ogmct_back_project_subset(subsets->projector, how.subset, subsets->change, product);
}

/* The gradient is not masked, since the methods that use it keep those pixels at 0. */
static void estimate(void *context, size_t subset, const float *x, float *gradient)
{
    ogmct_subsets *subsets = context;
    pass_through(
        subsets,
        (ogmct_weighing){NULL, subset, 1, subsets->terms->data, ogmct_cost_residual(subsets->cost)},
        x, gradient);
    ogmct_neighbourhood around = ogmct_cost_surround(subsets->cost, x);
    subsets->steps->finish_estimate(subsets->terms, &around, subsets->data_gradient,
                                    (float)subsets->count, gradient);
}

void ogmct_subsets_largest_hessian(ogmct_subsets *subsets, const float *v, float *largest)
{
    for (size_t subset = 0; subset < subsets->count; subset++) {
        pass_through(subsets, (ogmct_weighing){NULL, subset, (float)subsets->count}, v,
                     subset > 0 ? subsets->data_gradient : largest);
        if (subset > 0)
            subsets->steps->keep_largest(subsets->terms, largest, subsets->data_gradient);
    }
}

ogmct_objective ogmct_subsets_objective(ogmct_subsets *subsets)
{
    return (ogmct_objective){ogmct_image_size(subsets->geometry),
                             subsets,
                             evaluate,
                             NULL,
                             subsets->count,
                             estimate,
                             .team = subsets->terms->subdomain.team,
                             .steps = ogmct_cost_image_steps(subsets->cost)};
}
