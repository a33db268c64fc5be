#include "optim/fast.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/random.h"
#include "base/sum.h"

#include <stdlib.h>
#include <string.h>

/* An iteration is as many sweeps over the parts as give at least this many steps. */
enum { LEAST_STEPS = 40 };
enum { ITERATIONS_TO_GATHER_SPEED = 2 };
/* θ grows as in OGM up to here, and then at this part of the rate. That damps the swinging that
 * restart alone catches late, and the resonance of the parts' errors. */
#define SLOWER_FROM 10
#define SLOWER_BY 0.3
/* A cost may seem to rise by this part through rounding alone. */
#define ROUNDING 1e-6
/* The steps shrink so after a setback, and more after one that momentum cannot explain. */
#define AFTER_SETBACK 0.7F
#define AFTER_SETBACK_FROM_REST 0.4F

typedef struct {
    const ogmct_objective *f;
    const float *steps;
    ogmct_box box;
    float *x, *gradient, *anchor;
    float *past; /* as in pogm.c */
    size_t *order;
    ogmct_random random;
    float a, b, scale;
    double theta, passes;
} runner;

/* Returns ⟨gradient, move of the plain gradient step⟩, which is positive when momentum overshoots.
 */
OGMCT_CLONED
static double step_entries(const void *context, size_t begin, size_t end)
{
    const runner at = *(const runner *)context;
    float per_zeta = 1 / (1 + at.a + at.b);
    double uphill = 0;
#pragma omp simd reduction(+ : uphill)
    for (size_t j = begin; j < end; j++) {
        float step = at.steps[j], gradient = at.gradient[j], past = at.past[j];
        float descent = -at.scale * step * gradient, u = at.x[j] + descent;
        float z = u + (at.a * (u - past) + at.b * descent),
              x = step > 0 ? ogmct_within(at.box, z) : 0;
        uphill += gradient * (ogmct_within(at.box, u) - ogmct_within(at.box, past));
        at.past[j] = u - (z - x) * per_zeta;
        at.x[j] = x;
    }
    return uphill;
}

static double take_step(runner *at)
{
    double theta = at->theta, next_theta = ogmct_next_theta(theta, false);
    at->a = (float)((theta - 1) / next_theta);
    at->b = (float)(theta / next_theta);
    at->theta += (next_theta - theta) * (theta < SLOWER_FROM ? 1 : SLOWER_BY);
    return ogmct_sum(at->f->size, OGMCT_ARRAY_GRAIN, step_entries, at);
}

/* In a fixed order, the parts' errors would push some component in step with its swinging. */
static void shuffle(runner *at)
{
    for (size_t i = 0; i < at->f->parts; i++) {
        size_t other = (size_t)(ogmct_random_uniform(&at->random) * (double)(i + 1));
        at->order[i] = at->order[other];
        at->order[other] = i;
    }
}

/* The gradient at x is exact when it starts. */
static void sweep_parts(runner *at)
{
    size_t parts = at->f->parts, sweeps = ogmct_pieces(LEAST_STEPS, parts);
    take_step(at);
    for (size_t sweep = 0; sweep < sweeps; sweep++, at->passes++) {
        shuffle(at);
        double uphill = 0;
        for (size_t i = 0; i < parts; i++) {
            at->f->estimate(at->f->context, at->order[i], at->x, at->gradient);
            uphill += take_step(at);
        }
        at->theta = uphill > 0 ? 1 : at->theta;
    }
}

static ogmct_progress evaluate(runner *at, size_t iteration)
{
    double cost = at->f->evaluate(at->f->context, at->x, at->gradient);
    return (ogmct_progress){
        iteration, at->passes++, cost, cost, ogmct_norm(at->f->size, at->gradient), at->x, at->x};
}

/* Moves x back towards the anchor, to the lowest point of the parabola through their costs. */
static void retreat(runner *at, double cost, double anchor_cost)
{
    size_t size = at->f->size;
    double slope = 0;
    for (size_t j = 0; j < size; j++)
        slope += (double)at->gradient[j] * (at->anchor[j] - at->x[j]);
    double kept = 1 - slope / (2 * (slope + cost - anchor_cost));
    for (size_t j = 0; j < size; j++)
        at->x[j] = kept > 0 && kept < 1
                       ? ogmct_confine(at->box, j,
                                       at->anchor[j] + (float)kept * (at->x[j] - at->anchor[j]))
                       : at->anchor[j];
}

/* Returns whether the iteration went without a setback. */
static bool iterate(runner *at, ogmct_progress *now)
{
    size_t bytes = at->f->size * sizeof *at->x, iteration = now->iteration + 1;
    double anchor_cost = now->cost, allowed = anchor_cost + ROUNDING * fabs(anchor_cost);
    bool was_at_rest = at->theta == 1;
    memcpy(at->anchor, at->x, bytes);
    sweep_parts(at);
    *now = evaluate(at, iteration);
    if (now->cost <= allowed)
        return true;

    at->theta = 1;
    at->scale *= was_at_rest ? AFTER_SETBACK_FROM_REST : AFTER_SETBACK;
    retreat(at, now->cost, anchor_cost);
    *now = evaluate(at, iteration);
    if (!(now->cost <= allowed)) {
        memcpy(at->x, at->anchor, bytes);
        *now = evaluate(at, iteration);
    }
    return false;
}

static bool descend(runner *at, const ogmct_plan *plan, ogmct_settling *settling,
                    ogmct_outcome *outcome, ogmct_error *error)
{
    ogmct_progress now = evaluate(at, 0);
    for (bool has_advanced = true; ogmct_check_progress(&now, error);
         has_advanced = iterate(at, &now)) {
        /* The short moves of a setback, and of gathering speed after it, say nothing of the
         * distance left. */
        if (!has_advanced)
            ogmct_settling_hold(settling, ITERATIONS_TO_GATHER_SPEED);
        if (ogmct_should_stop(plan, &now, has_advanced ? settling : NULL, outcome)) {
            outcome->cost = now.cost;
            return true;
        }
    }
    return false;
}

bool ogmct_minimize_fast(const ogmct_objective *objective, const ogmct_plan *plan,
                         const float *steps, float *x, ogmct_outcome *outcome, ogmct_error *error)
{
    size_t size = objective->size;
    runner at = {.f = objective,
                 .steps = steps,
                 .box = plan->parameters.box,
                 .x = x,
                 .gradient = ogmct_allocate(size, sizeof *x, error),
                 .anchor = ogmct_allocate(size, sizeof *x, error),
                 .past = ogmct_allocate(size, sizeof *x, error),
                 .order = ogmct_allocate(objective->parts, sizeof(size_t), error),
                 .random = ogmct_random_stream(1, 0),
                 .scale = 1,
                 .theta = 1};
    ogmct_settling settling;
    ogmct_confine_all(at.box, size, x);
    bool is_done = ogmct_settling_start(&settling, size, plan->tolerance, 1, error) &&
                   at.gradient && at.anchor && at.past && at.order &&
                   descend(&at, plan, &settling, outcome, error);
    ogmct_settling_release(&settling);
    free(at.gradient);
    free(at.anchor);
    free(at.past);
    free(at.order);
    return is_done;
}
