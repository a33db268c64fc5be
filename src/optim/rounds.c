#include "optim/rounds.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

/* A cost may seem to rise by this part through rounding alone, and a point to move by it. */
#define ROUNDING 1e-6
/* The line search ends once the slope is down to this part, or after so many tries. */
#define FLAT_ENOUGH 0.1
enum { MOST_TRIES = 5 };
/* Where many terms of r flatten at once, the slope all but jumps, and secants stay near one end of
 * the interval. So once one has missed, each try takes at least this part off it. */
#define LEAST_NARROWING 0.2
/* The most in the first iteration. It cannot settle in these, so every run shows some progress
 * before its end. */
enum { FIRST_ROUNDS = 3 };
/* It cannot go beyond the end of a move that has met the bounds, so such a move aims too far. */
#define AIM_WITH_BOUNDS 1.4
#define LEAST_REACH 0.1
#define MOST_REACH 2.5

/* What conjugacy needs of an entry: its last move, and f's gradient before that. Each is the upper
 * half of a float, since three digits do. */
typedef struct {
    uint16_t move, gradient;
} history;

/* All but the arrays is saved as it stands. */
typedef struct {
    double quadratic; /* q(x) */
    double
        curvature; /* the last move, times the change of f's gradient along it; 0 to start afresh */
    double reach;  /* a factor on the next move */
    bool has_settled;
} standing;

typedef struct {
    const ogmct_split_objective *f;
    ogmct_box box;
    float *x, *quadratic_gradient;
    history *past;
    standing state;
    ogmct_progress now;
    ogmct_stopping_rule stopping;
    /* Within a round. */
    float *trial, *trial_gradient; /* q's */
    float *whole_gradient;         /* f's, at x and then at the trial */
    float conjugacy, factor;
} runner;

static inline uint16_t shortened(float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (uint16_t)((bits + 0x8000) >> 16);
}

static inline float restored(uint16_t half)
{
    uint32_t bits = (uint32_t)half << 16;
    float value;
    memcpy(&value, &bits, sizeof bits);
    return value;
}

static double sum_over(const runner *at, ogmct_partial_sum *partial)
{
    return ogmct_team_sum(at->f->team, ogmct_sum(at->f->size, OGMCT_ARRAY_GRAIN, partial, at));
}

/* Returns f, and overwrites the whole gradient. */
static double complete(const runner *at, const float *point, double quadratic,
                       const float *gradient)
{
    ogmct_copy_floats(at->whole_gradient, gradient, at->f->size);
    return at->f->add_rest(at->f->context, point, quadratic, at->whole_gradient);
}

/* The proposed move, which is still in the trial's gradient, times the last change of f's gradient.
 */
OGMCT_CLONED static double overlap(const void *context, size_t begin, size_t end)
{
    const runner *at = context;
    const float *x = at->x, *proposed = at->trial_gradient, *gradient = at->whole_gradient;
    const history *past = at->past;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = begin; j < end; j++)
        sum += (double)(proposed[j] - x[j]) * (gradient[j] - restored(past[j].gradient));
    return sum;
}

/* Places the trial, and returns f's slope towards it. */
OGMCT_CLONED static double aim(const void *context, size_t begin, size_t end)
{
    const runner *at = context;
    const float *x = at->x, *proposed = at->trial_gradient, *gradient = at->whole_gradient;
    float *trial = at->trial, conjugacy = at->conjugacy, reach = at->factor;
    history *past = at->past;
    ogmct_box box = at->box;
    double slope = 0;
#pragma omp simd reduction(+ : slope)
    for (size_t j = begin; j < end; j++) {
        float start = x[j],
              aimed = ogmct_within(
                  box, start + reach * (proposed[j] - start + conjugacy * restored(past[j].move)));
        trial[j] = aimed = box.is_free[j] ? aimed : 0;
        past[j] = (history){past[j].move, shortened(gradient[j])};
        slope += (double)gradient[j] * (aimed - start);
    }
    return slope;
}

/* Confining a move that goes beyond the proposal, or beside it, may turn it uphill. */
static double choose_trial(runner *at)
{
    standing *state = &at->state;
    at->conjugacy =
        state->curvature > 0 ? (float)ogmct_max(-sum_over(at, overlap) / state->curvature, 0) : 0;
    at->factor = (float)state->reach;
    double slope = sum_over(at, aim);
    if (slope < 0)
        return slope;
    at->conjugacy = 0;
    at->factor = (float)(state->reach = ogmct_min(state->reach, 1));
    return sum_over(at, aim);
}

OGMCT_CLONED static double slope_at_trial(const void *context, size_t begin, size_t end)
{
    const runner *at = context;
    const float *x = at->x, *trial = at->trial, *gradient = at->whole_gradient;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = begin; j < end; j++)
        sum += (double)gradient[j] * (trial[j] - x[j]);
    return sum;
}

/* Multiplies the move by the factor. Returns q's curvature along it, as it was. */
OGMCT_CLONED static double rescale(const void *context, size_t begin, size_t end)
{
    const runner *at = context;
    const float *x = at->x, *gradient = at->quadratic_gradient, factor = at->factor;
    float *trial = at->trial, *trial_gradient = at->trial_gradient;
    ogmct_box box = at->box;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = begin; j < end; j++) {
        float move = trial[j] - x[j], change = trial_gradient[j] - gradient[j],
              moved = ogmct_within(box, x[j] + factor * move);
        trial[j] = box.is_free[j] ? moved : 0;
        trial_gradient[j] = gradient[j] + factor * change;
        sum += (double)move * change;
    }
    return sum;
}

/* Returns the squared length of the move. */
OGMCT_CLONED static double accept(const void *context, size_t begin, size_t end)
{
    const runner *at = context;
    const float *trial = at->trial;
    float *x = at->x;
    history *past = at->past;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = begin; j < end; j++) {
        float move = trial[j] - x[j];
        past[j] = (history){shortened(move), past[j].gradient};
        x[j] = trial[j];
        sum += (double)move * move;
    }
    memcpy(at->quadratic_gradient + begin, at->trial_gradient + begin, (end - begin) * sizeof *x);
    return sum;
}

/* The trial, as the search has it. */
typedef struct {
    double part; /* of the move that was aimed at */
    double quadratic, cost;
    double first_slope, last_slope; /* of f, at either end of the move, times its length */
} line;

static void try_part(runner *at, double factor, line *found)
{
    at->factor = (float)factor;
    double curvature = sum_over(at, rescale);
    found->part *= factor;
    found->first_slope *= factor;
    found->quadratic =
        (1 - factor) * (at->state.quadratic - factor * curvature / 2) + factor * found->quadratic;
    found->cost = complete(at, at->trial, found->quadratic, at->trial_gradient);
    found->last_slope = sum_over(at, slope_at_trial);
}

/* f's slope at a part of the move that was aimed at, times the length of that whole move. */
typedef struct {
    double part, slope;
} probe;

static double root_of_secant(probe a, probe b)
{
    return a.part + (b.part - a.part) * a.slope / ogmct_min(a.slope - b.slope, 0.1 * a.slope);
}

static double root_between(probe before, probe beyond, double narrowing)
{
    double margin = narrowing * (beyond.part - before.part);
    return ogmct_clamp(root_of_secant(before, beyond), before.part + margin, beyond.part - margin);
}

/* Returns false if the cost would not fall. */
static bool search(runner *at, double longest, line *found)
{
    double allowed = at->now.cost + ROUNDING * fabs(at->now.cost);
    found->quadratic = at->f->evaluate_quadratic(at->f->context, at->trial, at->trial_gradient);
    found->cost = complete(at, at->trial, found->quadratic, at->trial_gradient);
    found->last_slope = sum_over(at, slope_at_trial);
    probe start = {0, found->first_slope}, before = start, beyond = {NAN};
    for (int tries = 1; start.slope < 0 && isfinite(found->last_slope) && tries < MOST_TRIES;
         tries++) {
        probe here = {found->part, found->last_slope / found->part};
        bool is_flat = fabs(here.slope) <= -FLAT_ENOUGH * start.slope,
             is_at_end = here.slope < 0 && here.part >= 0.999 * longest;
        if ((is_flat || is_at_end) && found->cost <= allowed)
            return true;
        double narrowing = isnan(beyond.part) && found->cost <= allowed ? 0 : LEAST_NARROWING;
        if (here.slope < 0 && found->cost <= allowed)
            before = here;
        else
            beyond = here;
        double next = isnan(beyond.part) ? root_of_secant(start, here)
                                         : root_between(before, beyond, narrowing);
        try_part(at, ogmct_min(next, longest) / here.part, found);
    }
    return found->first_slope < 0 && found->cost <= allowed;
}

/* Returns the length of the move or, lest a failure pass for convergence, of the move that failed.
 */
static double take_round(runner *at)
{
    standing *state = &at->state;
    at->f->propose(at->f->context, &(ogmct_proposal){at->x,
                                                     at->quadratic_gradient,
                                                     pow(ROUNDING * at->now.norm, 2),
                                                     at->trial_gradient,
                                                     {at->trial, at->whole_gradient},
                                                     at->now.passes == 0});
    complete(at, at->x, state->quadratic, at->quadratic_gradient);
    bool has_bounds = !isinf(at->box.low) || !isinf(at->box.high);
    line found = {1, .first_slope = choose_trial(at)};
    at->now.passes++;
    if (!search(at, has_bounds ? 1 : 2, &found)) {
        *state = (standing){state->quadratic, .reach = ogmct_max(state->reach / 4, LEAST_REACH)};
        complete(at, at->x, state->quadratic, at->quadratic_gradient);
        double aimed = ogmct_team_norm(at->f->team, ogmct_distance(at->f->size, at->x, at->trial)) /
                       found.part;
        return isfinite(aimed) ? aimed : at->now.norm;
    }
    double reach = state->reach * found.part * (has_bounds ? AIM_WITH_BOUNDS : 1);
    *state = (standing){found.quadratic, found.last_slope - found.first_slope,
                        ogmct_clamp(reach, LEAST_REACH, MOST_REACH)};
    at->now.cost = at->now.cost_x = found.cost;
    return sqrt(sum_over(at, accept));
}

static double norm_of(const runner *at, const float *values)
{
    return ogmct_team_norm(at->f->team, ogmct_norm(at->f->size, values));
}

static void iterate(runner *at)
{
    size_t rounds =
        ++at->now.iteration == 1 ? ogmct_min_size(at->f->rounds, FIRST_ROUNDS) : at->f->rounds;
    for (size_t round = 0; round < rounds && !at->state.has_settled; round++) {
        at->now.moved = take_round(at);
        at->now.norm = norm_of(at, at->x);
        at->state.has_settled =
            ogmct_have_rounds_settled(&at->stopping, at->now.moved, at->now.norm, at->f->creeps);
    }
    double distance = ogmct_distance_left_of_rounds(&at->stopping, at->f->creeps);
    at->now.distance = isnan(distance) ? at->now.moved : distance;
    at->now.gradient_norm = norm_of(at, at->whole_gradient);
}

static void evaluate_start(runner *at)
{
    at->state.quadratic = at->f->evaluate_quadratic(at->f->context, at->x, at->quadratic_gradient);
    at->now.cost = at->now.cost_x =
        complete(at, at->x, at->state.quadratic, at->quadratic_gradient);
    at->now.gradient_norm = norm_of(at, at->whole_gradient);
    at->now.norm = norm_of(at, at->x);
    ogmct_have_rounds_settled(&at->stopping, 0, at->now.norm, at->f->creeps);
}

static bool begin(runner *at, const ogmct_plan *plan, ogmct_error *error)
{
    if (plan->restore)
        return plan->restore(plan->context, at->now.state, error);
    ogmct_confine_all(at->box, at->f->size, at->x);
    evaluate_start(at);
    return true;
}

static bool descend(runner *at, const ogmct_plan *plan, ogmct_outcome *outcome, ogmct_error *error)
{
    for (bool is_restored = plan->restore != NULL; ogmct_check_progress(&at->now, error);
         is_restored = false) {
        if (ogmct_should_stop(plan, &at->now, is_restored, NULL, outcome) ||
            at->state.has_settled) {
            if (outcome->stop != OGMCT_STOP_CANCELLED && at->state.has_settled)
                outcome->stop = OGMCT_STOP_TOLERANCE;
            outcome->cost = at->now.cost;
            return true;
        }
        iterate(at);
    }
    return false;
}

bool ogmct_minimize_in_rounds(const ogmct_split_objective *objective, const ogmct_plan *plan,
                              float *x, ogmct_outcome *outcome, ogmct_error *error)
{
    size_t size = objective->size, bytes = size * sizeof *x;
    runner at = {objective,
                 plan->parameters.box,
                 x,
                 ogmct_allocate(size, sizeof *x, error),
                 ogmct_allocate(size, sizeof(history), error),
                 {.reach = 1},
                 .stopping = {plan->tolerance, 1},
                 .trial = ogmct_allocate(size, sizeof *x, error),
                 .trial_gradient = ogmct_allocate(size, sizeof *x, error),
                 .whole_gradient = ogmct_allocate(size, sizeof *x, error)};
    ogmct_state listed = {{OGMCT_PROGRESS_SPANS(at.now),
                           OGMCT_SPAN(at.stopping),
                           OGMCT_SPAN(at.state),
                           objective->memory,
                           {x, bytes},
                           {at.quadratic_gradient, bytes},
                           {at.past, size * sizeof(history)}}};
    at.now = (ogmct_progress){.x = x, .y = x, .state = &listed};
    bool is_done = at.quadratic_gradient && at.past && at.trial && at.trial_gradient &&
                   at.whole_gradient && begin(&at, plan, error) &&
                   descend(&at, plan, outcome, error);
    free(at.quadratic_gradient);
    free(at.past);
    free(at.trial);
    free(at.trial_gradient);
    free(at.whole_gradient);
    return is_done;
}
