#include "model/cost.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "optim/device_steps.h"

#include <stdlib.h>
#include <string.h>

/* Only weighted residuals are kept. They mix as the plain ones do, and give the cost as well. */
struct ogmct_cost {
    const ogmct_terms *terms;
    const ogmct_geometry *geometry;
    const ogmct_cost_steps *steps;
    ogmct_device *device;
    ogmct_device_steps device_steps;
    ogmct_exchange exchange;
    float *at_x, *at_y; /* W(A · - data) */
    double own_share;   /* of the data term, where it was last evaluated */
    ogmct_cost_parts parts_at_x, parts_at_y;
};

/* Over all of a slab, and over what it counts as its own. */
typedef struct {
    double all, own;
} totals;

static float *new_sinograms(const ogmct_cost *cost, ogmct_error *error)
{
    return (cost->device ? ogmct_allocate_lazily : ogmct_allocate)(ogmct_data_size(cost->geometry),
                                                                   sizeof(float), error);
}

ogmct_cost *ogmct_cost_create(const ogmct_terms *terms, ogmct_error *error)
{
    ogmct_cost *cost = ogmct_allocate(1, sizeof *cost, error);
    if (!cost)
        return NULL;
    const ogmct_geometry *geometry = ogmct_projector_geometry(terms->projector);
    ogmct_device *device = ogmct_device_of(terms);
    *cost = (ogmct_cost){terms, geometry, ogmct_cost_steps_for(terms), device,
                         ogmct_device_steps_for(device, ogmct_projector_tiling(terms->projector))};
    cost->at_x = new_sinograms(cost, error);
    if (cost->at_x &&
        ogmct_exchange_open(&cost->exchange, &terms->subdomain, terms->projector, error))
        return cost;
    ogmct_cost_destroy(cost);
    return NULL;
}

bool ogmct_cost_allow_mixing(ogmct_cost *cost, ogmct_error *error)
{
    if (!cost->at_y)
        cost->at_y = new_sinograms(cost, error);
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

const ogmct_steps *ogmct_cost_image_steps(const ogmct_cost *cost)
{
    return cost->device ? &cost->device_steps.table : &ogmct_host_steps;
}

enum { RESIDENTS = 8 };

static void list_residents(const ogmct_cost *cost, float *image, ogmct_span *arrays)
{
    const ogmct_terms *terms = cost->terms;
    const ogmct_geometry *geometry = cost->geometry;
    size_t rays = ogmct_data_size(geometry) * sizeof(float), voxels = ogmct_image_size(geometry);
    const ogmct_span all[RESIDENTS] = {
        {image, voxels * sizeof *image},
        {cost->at_x, rays},
        {cost->at_y, rays},
        {(void *)terms->data, rays},
        {(void *)terms->weights, rays},
        {(void *)terms->is_free, voxels},
        {(void *)terms->subdomain.floor, ogmct_pixel_count(geometry) * sizeof(float)},
        {(void *)terms->subdomain.is_own, geometry->rows * geometry->views}};
    memcpy(arrays, all, sizeof all);
}

void ogmct_cost_enter_device(ogmct_cost *cost, float *image)
{
    ogmct_span arrays[RESIDENTS];
    list_residents(cost, image, arrays);
    for (size_t i = 0; i < RESIDENTS; i++)
        ogmct_device_keep(cost->device, arrays[i].at, arrays[i].bytes);
}

void ogmct_cost_leave_device(ogmct_cost *cost, float *image)
{
    ogmct_span arrays[RESIDENTS];
    list_residents(cost, image, arrays);
    ogmct_device_fetch(cost->device, image, arrays->bytes);
    for (size_t i = 0; i < RESIDENTS; i++)
        ogmct_device_forget(cost->device, arrays[i].at);
}

/* A team's members count each thing once between them, and that is all there is. */
static totals combine(const ogmct_cost *cost, ogmct_shares shares)
{
    const ogmct_team *team = cost->terms->subdomain.team;
    double own = ogmct_team_sum(team, shares.own);
    return (totals){team ? own : own + shares.others, own};
}

ogmct_neighbourhood ogmct_cost_surround(ogmct_cost *cost, const float *image)
{
    if (cost->terms->penalty.interslice > 0)
        ogmct_exchange_trade_slices(&cost->exchange, image);
    return (ogmct_neighbourhood){cost->geometry, image, cost->exchange.below, cost->exchange.above};
}

static totals sum_penalty(ogmct_cost *cost, const float *image, float *gradient)
{
    const ogmct_terms *terms = cost->terms;
    ogmct_neighbourhood around = ogmct_cost_surround(cost, image);
    ogmct_halo halo = terms->subdomain.slices;
    size_t slices = ogmct_slice_count(cost->geometry);
    ogmct_range own = {halo.before, slices - halo.after};
    double others = terms->subdomain.floor ? cost->steps->penalize_below(terms, &around) : 0;
    others += cost->steps->penalize(terms, &around, (ogmct_range){0, own.begin}, gradient);
    others += cost->steps->penalize(terms, &around, (ogmct_range){own.end, slices}, gradient);
    return combine(cost,
                   (ogmct_shares){cost->steps->penalize(terms, &around, own, gradient), others});
}

static void keep_free_pixels(const ogmct_cost *cost, float *image)
{
    const ogmct_steps *steps = ogmct_cost_image_steps(cost);
    if (cost->terms->is_free)
        steps->confine(steps, (ogmct_box){-INFINITY, INFINITY, cost->terms->is_free},
                       ogmct_image_size(cost->geometry), image);
    else
        ogmct_apply_mask(cost->geometry, image);
}

double ogmct_cost_evaluate_data(ogmct_cost *cost, const float *x, float *gradient)
{
    ogmct_exchange_project(&cost->exchange, cost->terms->projector, 0, x, cost->at_x);
    totals data = combine(cost, cost->steps->weigh_residual(cost->terms, cost->at_x));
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
    if (mix.old_x == 0 && mix.old_y == 0) {
        *cost_y = evaluate(cost, x, gradient);
        cost->steps->copy_sinograms(cost->terms, cost->at_y, cost->at_x);
        return *cost_y;
    }
    cost->steps->begin_mix(cost->terms, mix, cost->at_x, cost->at_y);
    double cost_x = evaluate(cost, x, gradient);
    totals data = combine(cost, cost->steps->finish_mix(cost->terms, mix, cost->at_x, cost->at_y)),
           penalty = sum_penalty(cost, y, NULL);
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
        .team = cost->terms->subdomain.team,
        .steps = ogmct_cost_image_steps(cost)};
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

/* Leaves scale × W (Ax - data) in at_x. */
static void project_and_weigh(ogmct_cost *cost, const float *x, float scale, const float *data)
{
    ogmct_projector *projector = cost->terms->projector;
    ogmct_exchange_project(&cost->exchange, projector, 0, x, cost->at_x);
    cost->steps->weigh(cost->terms,
                       (ogmct_weighing){ogmct_projector_subsets(projector), 0, scale, data},
                       cost->at_x);
}

float *ogmct_cost_weigh_residual(ogmct_cost *cost, const float *x)
{
    size_t bytes = ogmct_data_size(cost->geometry) * sizeof(float);
    ogmct_device_keep(cost->device, cost->at_x, bytes);
    project_and_weigh(cost, x, -1, cost->terms->data);
    ogmct_device_fetch(cost->device, cost->at_x, bytes);
    ogmct_device_forget(cost->device, cost->at_x);
    return cost->at_x;
}

void ogmct_cost_data_hessian(ogmct_cost *cost, const float *v, float *product)
{
    project_and_weigh(cost, v, 1, NULL);
    ogmct_back_project(cost->terms->projector, cost->at_x, product);
    keep_free_pixels(cost, product);
}
