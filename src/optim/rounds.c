#include "optim/rounds.h"

#include "base/memory.h"
#include "base/numeric.h"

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

/* All but the arrays is saved as it stands. */
typedef struct {
    double quadratic; /* q(x) */
    double
        curvature; /* the last move, times the change of f's gradient along it; 0 to start afresh */
    double reach;  /* a factor on the next move */
    bool has_settled;
} round_state;

typedef struct {
    const ogmct_split_objective *f;
    const ogmct_steps *steps;
    ogmct_line_search line;
    round_state state;
    ogmct_progress now;
    ogmct_stopping_rule stopping;
    size_t first_wanted, end_wanted; /* of the values */
    double wanted_share;             /* of the latest fall of the cost */
} runner;

static double total(const runner *at, double own)
{
    return ogmct_team_sum(at->f->team, own);
}

/* Returns f, and overwrites the whole gradient. */
static double complete(const runner *at, const float *point, double quadratic,
                       const float *gradient)
{
    at->steps->copy(at->steps, at->line.whole_gradient, gradient, at->f->size);
    return at->f->add_rest(at->f->context, point, quadratic, at->line.whole_gradient);
}

/* Confining a move that goes beyond the proposal, or beside it, may turn it uphill. */
static double choose_trial(runner *at)
{
    round_state *state = &at->state;
    double conjugacy =
               state->curvature > 0
                   ? ogmct_max(
                         -total(at, at->steps->overlap(at->steps, &at->line)) / state->curvature, 0)
                   : 0,
           slope = total(
               at, at->steps->aim(at->steps, &at->line, (float)conjugacy, (float)state->reach));
    if (slope < 0)
        return slope;
    state->reach = ogmct_min(state->reach, 1);
    return total(at, at->steps->aim(at->steps, &at->line, 0, (float)state->reach));
}

static double slope_at_trial(const runner *at)
{
    const ogmct_line_search *line = &at->line;
    return total(
        at, at->steps->slope(at->steps, 0, line->size, line->whole_gradient, line->x, line->trial));
}

/* Each value's share of a fall is its share of the slope. */
static double share_of_wanted(const runner *at, double slope)
{
    const ogmct_line_search *line = &at->line;
    if (at->stopping.negligible_gap == 0)
        return 1;
    double own = at->steps->slope(at->steps, at->first_wanted, at->end_wanted, line->whole_gradient,
                                  line->x, line->trial);
    return ogmct_clamp(fabs(total(at, own) / slope), ROUNDING, 1);
}

/* The trial, as the search has it. */
typedef struct {
    double part; /* of the move that was aimed at */
    double quadratic, cost;
    double first_slope, last_slope; /* of f, at either end of the move, times its length */
} trial;

static void try_part(runner *at, double factor, trial *found)
{
    double curvature = total(at, at->steps->rescale(at->steps, &at->line, (float)factor));
    found->part *= factor;
    found->first_slope *= factor;
    found->quadratic =
        (1 - factor) * (at->state.quadratic - factor * curvature / 2) + factor * found->quadratic;
    found->cost = complete(at, at->line.trial, found->quadratic, at->line.trial_gradient);
    found->last_slope = slope_at_trial(at);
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
static bool search(runner *at, double longest, trial *found)
{
    double allowed = at->now.cost + ROUNDING * fabs(at->now.cost);
    found->quadratic =
        at->f->evaluate_quadratic(at->f->context, at->line.trial, at->line.trial_gradient);
    found->cost = complete(at, at->line.trial, found->quadratic, at->line.trial_gradient);
    found->last_slope = slope_at_trial(at);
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
    round_state *state = &at->state;
    at->f->propose(at->f->context,
                   &(ogmct_proposal){at->line.x,
                                     at->line.quadratic_gradient,
                                     pow(ROUNDING * at->now.norm, 2),
                                     at->line.trial_gradient,
                                     {at->line.trial, at->line.whole_gradient},
                                     at->now.passes == 0 && !at->stopping.is_drafted});
    complete(at, at->line.x, state->quadratic, at->line.quadratic_gradient);
    bool has_bounds = !isinf(at->line.box.low) || !isinf(at->line.box.high);
    trial found = {1, .first_slope = choose_trial(at)};
    at->wanted_share = share_of_wanted(at, found.first_slope);
    at->now.passes++;
    if (!search(at, has_bounds ? 1 : 2, &found)) {
        *state = (round_state){state->quadratic, .reach = ogmct_max(state->reach / 4, LEAST_REACH)};
        complete(at, at->line.x, state->quadratic, at->line.quadratic_gradient);
        double aimed =
            ogmct_team_norm(at->f->team, at->steps->distance(at->steps, at->f->size, at->line.x,
                                                             at->line.trial)) /
            found.part;
        return isfinite(aimed) ? aimed : at->now.norm;
    }
    double reach = state->reach * found.part * (has_bounds ? AIM_WITH_BOUNDS : 1);
    *state = (round_state){found.quadratic, found.last_slope - found.first_slope,
                           ogmct_clamp(reach, LEAST_REACH, MOST_REACH)};
    at->now.cost = at->now.cost_x = found.cost;
    return sqrt(total(at, at->steps->accept(at->steps, &at->line)));
}

static double norm_of(const runner *at, const float *values)
{
    return ogmct_team_norm(at->f->team, at->steps->norm(at->steps, at->f->size, values));
}

static void iterate(runner *at)
{
    size_t rounds =
        ++at->now.iteration == 1 ? ogmct_min_size(at->f->rounds, FIRST_ROUNDS) : at->f->rounds;
    for (size_t round = 0; round < rounds && !at->state.has_settled; round++) {
        double before = at->now.cost;
        at->now.moved = take_round(at);
        at->now.norm = norm_of(at, at->line.x);
        at->state.has_settled =
            ogmct_have_rounds_settled(&at->stopping, at->now.moved, at->now.norm, at->f->creeps) ||
            ogmct_has_cost_settled(&at->stopping,
                                   at->stopping.cost - at->wanted_share * (before - at->now.cost));
    }
    double distance = ogmct_distance_left_of_rounds(&at->stopping, at->f->creeps);
    at->now.distance = isnan(distance) ? at->now.moved : distance;
    at->now.gradient_norm = norm_of(at, at->line.whole_gradient);
}

static void evaluate_start(runner *at)
{
    at->state.quadratic =
        at->f->evaluate_quadratic(at->f->context, at->line.x, at->line.quadratic_gradient);
    at->now.cost = at->now.cost_x =
        complete(at, at->line.x, at->state.quadratic, at->line.quadratic_gradient);
    at->now.gradient_norm = norm_of(at, at->line.whole_gradient);
    at->now.norm = norm_of(at, at->line.x);
    ogmct_have_rounds_settled(&at->stopping, 0, at->now.norm, at->f->creeps);
    ogmct_has_cost_settled(&at->stopping, at->now.cost);
}

static bool begin(runner *at, const ogmct_plan *plan, ogmct_error *error)
{
    if (plan->restore)
        return plan->restore(plan->context, at->now.state, error);
    at->steps->confine(at->steps, at->line.box, at->f->size, at->line.x);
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
    const ogmct_steps *steps = ogmct_steps_or_host(objective->steps);
    ogmct_line_search line = {size,
                              plan->parameters.box,
                              x,
                              steps->allocate(steps, size, sizeof *x, error),
                              steps->allocate(steps, size, sizeof *x, error),
                              steps->allocate(steps, size, sizeof *x, error),
                              steps->allocate(steps, size, sizeof *x, error),
                              steps->allocate(steps, size, sizeof(ogmct_history), error)};
    runner at = {objective,
                 steps,
                 line,
                 {.reach = 1},
                 .stopping = {plan->tolerance, 1, objective->creeps ? 0 : plan->negligible_gap,
                              plan->is_drafted},
                 plan->unwanted_before,
                 size - plan->unwanted_after};
    ogmct_state listed = {{OGMCT_PROGRESS_SPANS(at.now),
                           OGMCT_SPAN(at.stopping),
                           OGMCT_SPAN(at.state),
                           objective->memory,
                           {x, bytes},
                           {line.quadratic_gradient, bytes},
                           {line.past, size * sizeof(ogmct_history)}}};
    at.now = (ogmct_progress){.x = x, .y = x, .state = &listed};
    bool is_done = line.quadratic_gradient && line.past && line.trial && line.trial_gradient &&
                   line.whole_gradient && begin(&at, plan, error) &&
                   descend(&at, plan, outcome, error);
    steps->release(steps, line.quadratic_gradient);
    steps->release(steps, line.past);
    steps->release(steps, line.trial);
    steps->release(steps, line.trial_gradient);
    steps->release(steps, line.whole_gradient);
    return is_done;
}
