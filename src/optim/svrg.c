#include "optim/svrg.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/random.h"
#include "base/sum.h"

#include <stdlib.h>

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
    bool has_advanced; /* the last iteration had no setback */
    ogmct_progress now;
    ogmct_stopping_rule stopping;
} runner;

/* Returns ⟨gradient, move of the plain gradient step⟩, which is positive when momentum overshoots.
 */
OGMCT_CLONED
static double step_entries(const void *context, size_t begin, size_t end)
{
    const runner *at = context;
    const float *steps = at->steps, *gradients = at->gradient;
    float *point = at->x, *pasts = at->past, a = at->a, b = at->b, scale = at->scale,
          per_zeta = 1 / (1 + a + b);
    ogmct_box box = at->box;
    double uphill = 0;
#pragma omp simd reduction(+ : uphill)
    for (size_t j = begin; j < end; j++) {
        float step = steps[j], gradient = gradients[j], past = pasts[j];
        float descent = -scale * step * gradient, u = point[j] + descent;
        float z = u + (a * (u - past) + b * descent), x = step > 0 ? ogmct_within(box, z) : 0;
        uphill += gradient * (ogmct_within(box, u) - ogmct_within(box, past));
        pasts[j] = u - (z - x) * per_zeta;
        point[j] = x;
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
    size_t parts = at->f->parts, sweeps = ogmct_pieces(OGMCT_SVRG_LEAST_STEPS, parts);
    take_step(at);
    for (size_t sweep = 0; sweep < sweeps; sweep++, at->passes++) {
        shuffle(at);
        double uphill = 0;
        for (size_t i = 0; i < parts; i++) {
            at->f->estimate(at->f->context, at->order[i], at->x, at->gradient);
            uphill += take_step(at);
        }
        at->theta = ogmct_team_sum(at->f->team, uphill) > 0 ? 1 : at->theta;
    }
}

static double evaluate(runner *at)
{
    ogmct_progress *now = &at->now;
    now->passes = at->passes++;
    now->cost = now->cost_x = at->f->evaluate(at->f->context, at->x, at->gradient);
    now->gradient_norm = ogmct_team_norm(at->f->team, ogmct_norm(at->f->size, at->gradient));
    return now->cost;
}

/* Moves x back towards the anchor, to the lowest point of the parabola through their costs. */
static void retreat(runner *at, double cost, double anchor_cost)
{
    size_t size = at->f->size;
    double slope = 0;
    for (size_t j = 0; j < size; j++)
        slope += (double)at->gradient[j] * (at->anchor[j] - at->x[j]);
    slope = ogmct_team_sum(at->f->team, slope);
    double kept = 1 - slope / (2 * (slope + cost - anchor_cost));
    for (size_t j = 0; j < size; j++)
        at->x[j] = kept > 0 && kept < 1
                       ? ogmct_confine(at->box, j,
                                       at->anchor[j] + (float)kept * (at->x[j] - at->anchor[j]))
                       : at->anchor[j];
}

/* Dropping the momentum multiplies the past by 0, which does not rid it of an overflow. */
static void forget_overflow(runner *at)
{
    for (size_t j = 0; j < at->f->size; j++)
        at->past[j] = isfinite(at->past[j]) ? at->past[j] : 0;
}

static void iterate(runner *at)
{
    double anchor_cost = at->now.cost, allowed = anchor_cost + ROUNDING * fabs(anchor_cost);
    bool was_at_rest = at->theta == 1;
    at->now.iteration++;
    ogmct_copy_floats(at->anchor, at->x, at->f->size);
    sweep_parts(at);
    at->has_advanced = evaluate(at) <= allowed;
    if (at->has_advanced)
        return;

    at->theta = 1;
    forget_overflow(at);
    at->scale *= was_at_rest ? AFTER_SETBACK_FROM_REST : AFTER_SETBACK;
    retreat(at, at->now.cost, anchor_cost);
    if (!(evaluate(at) <= allowed)) {
        ogmct_copy_floats(at->x, at->anchor, at->f->size);
        evaluate(at);
    }
    /* The short moves of a setback, and of gathering speed after it, say nothing of the distance
     * left. */
    ogmct_stopping_rule_hold(&at->stopping, ITERATIONS_TO_GATHER_SPEED);
}

/* An iteration ends with an exact evaluation, so repeating that gives back the objective's anchor.
 */
static bool begin(runner *at, const ogmct_plan *plan, ogmct_error *error)
{
    if (!plan->restore) {
        ogmct_confine_all(at->box, at->f->size, at->x);
        evaluate(at);
        return true;
    }
    if (!plan->restore(plan->context, at->now.state, error))
        return false;
    at->f->evaluate(at->f->context, at->x, at->gradient);
    return true;
}

static bool descend(runner *at, const ogmct_plan *plan, ogmct_outcome *outcome, ogmct_error *error)
{
    for (bool is_restored = plan->restore != NULL; ogmct_check_progress(&at->now, error);
         is_restored = false) {
        if (ogmct_should_stop(plan, &at->now, is_restored, at->has_advanced ? &at->stopping : NULL,
                              outcome)) {
            outcome->cost = at->now.cost;
            return true;
        }
        double unreported = at->has_advanced ? 0 : at->now.moved;
        iterate(at);
        ogmct_measure_move(at->f, at->anchor, &at->now);
        at->now.moved += unreported;
    }
    return false;
}

bool ogmct_minimize_svrg(const ogmct_objective *objective, const ogmct_plan *plan,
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
                 .theta = 1,
                 .has_advanced = true,
                 .stopping = {plan->tolerance, 1}};
    ogmct_state listed = {{OGMCT_PROGRESS_SPANS(at.now),
                           OGMCT_SPAN(at.stopping),
                           OGMCT_SPAN(at.random),
                           OGMCT_SPAN(at.scale),
                           OGMCT_SPAN(at.theta),
                           OGMCT_SPAN(at.passes),
                           OGMCT_SPAN(at.has_advanced),
                           {x, size * sizeof *x},
                           {at.past, size * sizeof *x}}};
    at.now = (ogmct_progress){.x = x, .y = x, .state = &listed};
    bool is_done = at.gradient && at.anchor && at.past && at.order && begin(&at, plan, error) &&
                   descend(&at, plan, outcome, error);
    free(at.gradient);
    free(at.anchor);
    free(at.past);
    free(at.order);
    return is_done;
}
