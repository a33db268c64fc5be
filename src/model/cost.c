#include "model/cost.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"

#include <stdlib.h>

/* Only weighted residuals are kept. They mix as the plain ones do, and give the cost as well. */
struct ogmct_cost {
    const ogmct_terms *terms;
    const ogmct_geometry *geometry;
    ogmct_exchange exchange;
    float *at_x, *at_y; /* W(A · - data) */
    ogmct_mix mix;
    double own_share; /* of the data term, where it was last evaluated */
    ogmct_cost_parts parts_at_x, parts_at_y;
};

/* Over all of a slab, and over what it counts as its own. */
typedef struct {
    double all, own;
} totals;

ogmct_cost *ogmct_cost_create(const ogmct_terms *terms, ogmct_error *error)
{
    ogmct_cost *cost = ogmct_allocate(1, sizeof *cost, error);
    if (!cost)
        return NULL;
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    size_t size = ogmct_data_size(geometry);
    *cost = (ogmct_cost){
        .terms = terms, .geometry = geometry, .at_x = ogmct_allocate(size, sizeof(float), error)};
    if (cost->at_x && ogmct_exchange_open(&cost->exchange, &terms->subdomain, geometry, error))
        return cost;
    ogmct_cost_destroy(cost);
    return NULL;
}

bool ogmct_cost_allow_mixing(ogmct_cost *cost, ogmct_error *error)
{
    if (!cost->at_y)
        cost->at_y = ogmct_allocate(ogmct_data_size(cost->geometry), sizeof(float), error);
    return cost->at_y != NULL;
}

void ogmct_cost_destroy(ogmct_cost *cost)
{
    if (!cost)
        return;
    ogmct_exchange_release(&cost->exchange);
    free(cost->at_x);
    free(cost->at_y);
    free(cost);
}

const ogmct_terms *ogmct_cost_terms(const ogmct_cost *cost)
{
    return cost->terms;
}

/* Turns the projection in at_x into the weighted residual. */
OGMCT_CLONED static double weigh_residual(const void *context, size_t begin, size_t end)
{
    const ogmct_cost *cost = context;
    const float *data = cost->terms->data, *weights = cost->terms->weights;
    float *at_x = cost->at_x;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = begin; i < end; i++) {
        float difference = at_x[i] - data[i], product = weights[i] * difference;
        at_x[i] = product;
        sum += (double)product * difference;
    }
    return sum / 2;
}

/* The old points' part of the mix, before the new x takes the old one's place. */
OGMCT_CLONED static double begin_mix(const void *context, size_t begin, size_t end)
{
    const ogmct_cost *cost = context;
    const float *at_x = cost->at_x;
    float *at_y = cost->at_y, from_x = (float)cost->mix.old_x, from_y = (float)cost->mix.old_y;
#pragma omp simd
    for (size_t i = begin; i < end; i++)
        at_y[i] = from_x * at_x[i] + from_y * at_y[i];
    return 0;
}

OGMCT_CLONED static double finish_mix(const void *context, size_t begin, size_t end)
{
    const ogmct_cost *cost = context;
    const float *at_x = cost->at_x, *weights = cost->terms->weights;
    float *at_y = cost->at_y, from_x = (float)cost->mix.old_x, from_y = (float)cost->mix.old_y;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = begin; i < end; i++) {
        float mixed = at_x[i] + (at_y[i] - (from_x * at_x[i] + from_y * at_x[i]));
        at_y[i] = mixed;
        sum += (double)mixed * (mixed / (weights[i] > 0 ? weights[i] : 1));
    }
    return sum / 2;
}

/* A team's members count each thing once between them, and that is all there is. */
static totals combine(const ogmct_cost *cost, double own, double others)
{
    const ogmct_team *team = cost->terms->subdomain.team;
    own = ogmct_team_sum(team, own);
    return (totals){team ? own : own + others, own};
}

typedef struct {
    const ogmct_cost *cost;
    ogmct_partial_sum *partial;
    bool is_own;
} claimed_sum;

static double sum_claimed(const void *context, size_t begin, size_t end)
{
    const claimed_sum *work = context;
    size_t columns = work->cost->geometry->columns;
    double sum = 0;
    for (size_t line = begin; line < end; line++)
        if (work->cost->terms->subdomain.is_own[line] == work->is_own)
            sum += work->partial(work->cost, line * columns, (line + 1) * columns);
    return sum;
}

static double sum_over_lines(const ogmct_cost *cost, ogmct_partial_sum *partial, bool is_own)
{
    return ogmct_sum(cost->geometry->rows * cost->geometry->views,
                     ogmct_pieces(OGMCT_ARRAY_GRAIN, cost->geometry->columns), sum_claimed,
                     &(claimed_sum){cost, partial, is_own});
}

static totals sum_over_data(const ogmct_cost *cost, ogmct_partial_sum *partial)
{
    if (cost->terms->subdomain.is_own) {
        double own = sum_over_lines(cost, partial, true);
        return combine(cost, own, sum_over_lines(cost, partial, false));
    }
    ogmct_halo halo = cost->terms->subdomain.rows;
    size_t rays = ogmct_ray_count(cost->geometry), size = ogmct_data_size(cost->geometry);
    size_t begin = halo.before * rays, end = size - halo.after * rays;
    double others = ogmct_sum_part(0, begin, OGMCT_ARRAY_GRAIN, partial, cost) +
                    ogmct_sum_part(end, size, OGMCT_ARRAY_GRAIN, partial, cost);
    return combine(cost, ogmct_sum_part(begin, end, OGMCT_ARRAY_GRAIN, partial, cost), others);
}

ogmct_neighbourhood ogmct_cost_surround(ogmct_cost *cost, const float *image)
{
    if (cost->terms->penalty.interslice > 0)
        ogmct_exchange_trade_slices(&cost->exchange, image);
    return (ogmct_neighbourhood){cost->geometry, image, cost->exchange.below, cost->exchange.above};
}

static totals sum_penalty(ogmct_cost *cost, const float *image, float *gradient)
{
    const ogmct_penalty *penalty = &cost->terms->penalty;
    ogmct_neighbourhood around = ogmct_cost_surround(cost, image);
    ogmct_halo halo = cost->terms->subdomain.slices;
    size_t slices = ogmct_slice_count(cost->geometry);
    ogmct_range own = {halo.before, slices - halo.after};
    double others = cost->terms->subdomain.floor ? ogmct_penalty_below(penalty, &around) : 0;
    others += ogmct_penalty_evaluate(penalty, &around, (ogmct_range){0, own.begin}, gradient);
    others += ogmct_penalty_evaluate(penalty, &around, (ogmct_range){own.end, slices}, gradient);
    return combine(cost, ogmct_penalty_evaluate(penalty, &around, own, gradient), others);
}

static void keep_free_pixels(const ogmct_cost *cost, float *image)
{
    const unsigned char *is_free = cost->terms->is_free;
    size_t size = is_free ? ogmct_image_size(cost->geometry) : 0;
#pragma omp parallel for simd if (parallel : size > 0)
    for (size_t j = 0; j < size; j++)
        image[j] = is_free[j] ? image[j] : 0;
    if (!is_free)
        ogmct_apply_mask(cost->geometry, image);
}

double ogmct_cost_evaluate_data(ogmct_cost *cost, const float *x, float *gradient)
{
    ogmct_exchange_project(&cost->exchange, cost->terms->projector, 0, x, cost->at_x);
    totals data = sum_over_data(cost, weigh_residual);
    cost->own_share = data.all > 0 ? data.own / data.all : 1;
    ogmct_back_project(cost->terms->projector, cost->at_x, gradient);
    return data.all;
}

double ogmct_cost_add_penalty(ogmct_cost *cost, const float *x, double data, float *gradient)
{
    totals penalty = sum_penalty(cost, x, gradient);
    cost->parts_at_x = (ogmct_cost_parts){data * cost->own_share, penalty.own};
    cost->parts_at_y = cost->parts_at_x;
    keep_free_pixels(cost, gradient);
    return data + penalty.all;
}

static double evaluate(void *context, const float *x, float *gradient)
{
    return ogmct_cost_add_penalty(context, x, ogmct_cost_evaluate_data(context, x, gradient),
                                  gradient);
}

static double evaluate_both(void *context, const float *x, const float *y, ogmct_mix mix,
                            float *gradient, double *cost_y)
{
    ogmct_cost *cost = context;
    size_t size = ogmct_data_size(cost->geometry);
    if (mix.old_x == 0 && mix.old_y == 0) {
        *cost_y = evaluate(cost, x, gradient);
        ogmct_copy_floats(cost->at_y, cost->at_x, size);
        return *cost_y;
    }
    cost->mix = mix;
    ogmct_sum(size, OGMCT_ARRAY_GRAIN, begin_mix, cost);
    double cost_x = evaluate(cost, x, gradient);
    totals data = sum_over_data(cost, finish_mix), penalty = sum_penalty(cost, y, NULL);
    cost->parts_at_y = (ogmct_cost_parts){data.own, penalty.own};
    *cost_y = data.all + penalty.all;
    return cost_x;
}

ogmct_objective ogmct_cost_objective(ogmct_cost *cost)
{
    return (ogmct_objective){
        ogmct_image_size(cost->geometry),
        cost,
        evaluate,
        cost->at_y ? evaluate_both : NULL,
        .memory = {cost->at_y, cost->at_y ? ogmct_data_size(cost->geometry) * sizeof(float) : 0},
        .team = cost->terms->subdomain.team};
}

ogmct_cost_parts ogmct_cost_parts_at_x(const ogmct_cost *cost)
{
    return cost->parts_at_x;
}

ogmct_cost_parts ogmct_cost_parts_at_y(const ogmct_cost *cost)
{
    return cost->parts_at_y;
}

const float *ogmct_cost_residual(const ogmct_cost *cost)
{
    return cost->at_x;
}

ogmct_exchange *ogmct_cost_exchange(ogmct_cost *cost)
{
    return &cost->exchange;
}

float *ogmct_cost_weigh_residual(ogmct_cost *cost, const float *x)
{
    const ogmct_terms *terms = cost->terms;
    size_t size = ogmct_data_size(cost->geometry);
    ogmct_exchange_project(&cost->exchange, terms->projector, 0, x, cost->at_x);
#pragma omp parallel for simd
    for (size_t i = 0; i < size; i++)
        cost->at_x[i] = terms->weights[i] * (terms->data[i] - cost->at_x[i]);
    return cost->at_x;
}

void ogmct_cost_data_hessian(ogmct_cost *cost, const float *v, float *product)
{
    size_t size = ogmct_data_size(cost->geometry);
    ogmct_exchange_project(&cost->exchange, cost->terms->projector, 0, v, cost->at_x);
#pragma omp parallel for simd
    for (size_t i = 0; i < size; i++)
        cost->at_x[i] *= cost->terms->weights[i];
    ogmct_back_project(cost->terms->projector, cost->at_x, product);
    keep_free_pixels(cost, product);
}
