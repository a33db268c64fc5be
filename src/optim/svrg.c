#include "optim/svrg.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/random.h"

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
    const ogmct_steps *steps;
    const float *lengths;
    ogmct_box box;
    float *x, *gradient, *anchor;
    float *past; /* as in pogm.c */
    size_t *order;
    ogmct_random random;
    float scale;
    double theta, passes;
    bool has_advanced; /* the last iteration had no setback */
    ogmct_progress now;
    ogmct_stopping_rule stopping;
} runner;

/* Returns ⟨gradient, move of the plain gradient step⟩, which is positive when momentum overshoots.
 */
static double take_step(runner *at)
{
    double theta = at->theta, next_theta = ogmct_next_theta(theta, false);
    ogmct_descent descent = {at->f->size,
                             at->x,
                             at->gradient,
                             at->scale,
                             (float)((theta - 1) / next_theta),
                             (float)(theta / next_theta)};
    at->theta += (next_theta - theta) * (theta < SLOWER_FROM ? 1 : SLOWER_BY);
    return at->steps->accelerate_in_box(at->steps, descent, at->box, at->lengths, at->past);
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
    now->gradient_norm =
        ogmct_team_norm(at->f->team, at->steps->norm(at->steps, at->f->size, at->gradient));
    return now->cost;
}

/* Moves x back towards the anchor, to the lowest point of the parabola through their costs. */
static void retreat(runner *at, double cost, double anchor_cost)
{
    size_t size = at->f->size;
    double slope = ogmct_team_sum(
               at->f->team, at->steps->slope(at->steps, 0, size, at->gradient, at->x, at->anchor)),
           kept = 1 - slope / (2 * (slope + cost - anchor_cost));
    if (kept > 0 && kept < 1) {
        at->steps->combine(at->steps, size, at->x, kept, at->x, 1 - kept, 1, &(double){1},
                           at->anchor);
        at->steps->confine(at->steps, at->box, size, at->x);
    } else {
        at->steps->copy(at->steps, at->x, at->anchor, size);
    }
}

static void iterate(runner *at)
{
    double anchor_cost = at->now.cost, allowed = anchor_cost + ROUNDING * fabs(anchor_cost);
    bool was_at_rest = at->theta == 1;
    at->now.iteration++;
    at->steps->copy(at->steps, at->anchor, at->x, at->f->size);
    sweep_parts(at);
    at->has_advanced = evaluate(at) <= allowed;
    if (at->has_advanced)
        return;

    at->theta = 1;
    /* Dropping the momentum multiplies the past by 0, which would not rid it of an overflow. */
    at->steps->copy(at->steps, at->past, at->anchor, at->f->size);
    at->scale *= was_at_rest ? AFTER_SETBACK_FROM_REST : AFTER_SETBACK;
    retreat(at, at->now.cost, anchor_cost);
    if (!(evaluate(at) <= allowed)) {
        at->steps->copy(at->steps, at->x, at->anchor, at->f->size);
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
        at->steps->confine(at->steps, at->box, at->f->size, at->x);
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
                         const float *lengths, float *x, ogmct_outcome *outcome, ogmct_error *error)
{
    size_t size = objective->size;
    const ogmct_steps *steps = ogmct_steps_or_host(objective->steps);
    runner at = {.f = objective,
                 .steps = steps,
                 .lengths = lengths,
                 .box = plan->parameters.box,
                 .x = x,
                 .gradient = steps->allocate(steps, size, sizeof *x, error),
                 .anchor = steps->allocate(steps, size, sizeof *x, error),
                 .past = steps->allocate(steps, size, sizeof *x, error),
                 .order = ogmct_allocate(objective->parts, sizeof(size_t), error),
                 .random = ogmct_random_stream(1, 0),
                 .scale = 1,
                 .theta = 1,
                 .has_advanced = true,
                 .stopping = {plan->tolerance, 1, plan->negligible_gap}};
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
    steps->release(steps, at.gradient);
    steps->release(steps, at.anchor);
    steps->release(steps, at.past);
    free(at.order);
    return is_done;
}
