#include "model/cost.h"

#include "base/memory.h"
#include "base/sum.h"

#include <stdlib.h>

struct ogmct_cost {
    const ogmct_problem *problem;
    const ogmct_geometry *geometry;
    float *new_x, *old_x, *y; /* the residuals A · - data of those three points */
    float *weighted;
    float *weighing; /* where the weighted residual goes this time */
    ogmct_mix mix;
    ogmct_cost_parts parts;
};

ogmct_cost *ogmct_cost_create(const ogmct_problem *problem, ogmct_error *error)
{
    ogmct_cost *cost = ogmct_allocate(1, sizeof *cost, error);
    if (!cost)
        return NULL;
    const ogmct_geometry *geometry = ogmct_projector_geometry(problem->projector);
    size_t size = ogmct_data_size(geometry);
    *cost = (ogmct_cost){.problem = problem,
                         .geometry = geometry,
                         .new_x = ogmct_allocate(size, sizeof(float), error),
                         .old_x = ogmct_allocate(size, sizeof(float), error),
                         .y = ogmct_allocate(size, sizeof(float), error),
                         .weighted = ogmct_allocate(size, sizeof(float), error)};
    if (cost->new_x && cost->old_x && cost->y && cost->weighted)
        return cost;
    ogmct_cost_destroy(cost);
    return NULL;
}

void ogmct_cost_destroy(ogmct_cost *cost)
{
    if (!cost)
        return;
    free(cost->new_x);
    free(cost->old_x);
    free(cost->y);
    free(cost->weighted);
    free(cost);
}

/* Turns the projection in new_x into the residual. */
OGMCT_CLONED
static double weigh_residual(const void *context, size_t begin, size_t end)
{
    const ogmct_cost *cost = context;
    const float *data = cost->problem->data, *weights = cost->problem->weights;
    float *residual = cost->new_x, *weighted = cost->weighing;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = begin; i < end; i++) {
        float difference = residual[i] - data[i], product = weights[i] * difference;
        residual[i] = difference;
        weighted[i] = product;
        sum += (double)product * difference;
    }
    return sum / 2;
}

OGMCT_CLONED
static double mix_residuals(const void *context, size_t begin, size_t end)
{
    const ogmct_cost *cost = context;
    const float *new_x = cost->new_x, *old_x = cost->old_x, *weights = cost->problem->weights;
    float *y = cost->y, from_old_x = (float)cost->mix.old_x, from_old_y = (float)cost->mix.old_y;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = begin; i < end; i++) {
        float mixed =
            new_x[i] + (from_old_x * (old_x[i] - new_x[i]) + from_old_y * (y[i] - new_x[i]));
        y[i] = mixed;
        sum += (double)(weights[i] * mixed) * mixed;
    }
    return sum / 2;
}

static double sum_over_data(const ogmct_cost *cost, ogmct_partial_sum *partial)
{
    return ogmct_sum(ogmct_data_size(cost->geometry), OGMCT_ARRAY_GRAIN, partial, cost);
}

const ogmct_problem *ogmct_cost_problem(const ogmct_cost *cost)
{
    return cost->problem;
}

static void keep_free_pixels(const ogmct_cost *cost, float *image)
{
    const unsigned char *is_free = cost->problem->is_free;
    size_t size = is_free ? ogmct_image_size(cost->geometry) : 0;
#pragma omp parallel for simd if (parallel : size > 0)
    for (size_t j = 0; j < size; j++)
        image[j] = is_free[j] ? image[j] : 0;
    if (!is_free)
        ogmct_apply_mask(cost->geometry, image);
}

void ogmct_cost_evaluate_data(ogmct_cost *cost, const float *x, float *weighted, float *gradient)
{
    float *oldest = cost->old_x;
    cost->old_x = cost->new_x;
    cost->new_x = oldest;
    cost->weighing = weighted;

    ogmct_project(cost->problem->projector, x, cost->new_x);
    cost->parts.data = sum_over_data(cost, weigh_residual);
    ogmct_back_project(cost->problem->projector, weighted, gradient);
}

double ogmct_cost_add_penalty(ogmct_cost *cost, const float *x, float *gradient)
{
    cost->parts.penalty =
        ogmct_penalty_evaluate(&cost->problem->penalty, cost->geometry, x, gradient);
    keep_free_pixels(cost, gradient);
    return cost->parts.data + cost->parts.penalty;
}

static double evaluate(void *context, const float *x, float *gradient)
{
    ogmct_cost *cost = context;
    ogmct_cost_evaluate_data(cost, x, cost->weighted, gradient);
    return ogmct_cost_add_penalty(cost, x, gradient);
}

static double evaluate_mix(void *context, const float *y, ogmct_mix mix)
{
    ogmct_cost *cost = context;
    cost->mix = mix;
    cost->parts.data = sum_over_data(cost, mix_residuals);
    cost->parts.penalty = ogmct_penalty_evaluate(&cost->problem->penalty, cost->geometry, y, NULL);
    return cost->parts.data + cost->parts.penalty;
}

ogmct_objective ogmct_cost_objective(ogmct_cost *cost)
{
    return (ogmct_objective){ogmct_image_size(cost->geometry), cost, evaluate, evaluate_mix};
}

ogmct_cost_parts ogmct_cost_last_parts(const ogmct_cost *cost)
{
    return cost->parts;
}

void ogmct_cost_data_hessian(ogmct_cost *cost, const float *v, float *product)
{
    size_t size = ogmct_data_size(cost->geometry);
    ogmct_project(cost->problem->projector, v, cost->weighted);
#pragma omp parallel for simd
    for (size_t i = 0; i < size; i++)
        cost->weighted[i] *= cost->problem->weights[i];
    ogmct_back_project(cost->problem->projector, cost->weighted, product);
    keep_free_pixels(cost, product);
}
