#include "optim/minimize.h"

/* Iterations; in fewer, a method has not gathered speed. */
enum { LEAST_STRETCH = 8 };

typedef struct {
    const ogmct_objective *objective;
    const ogmct_plan *plan;
    ogmct_iterate at;  /* its gradient is preconditioned */
    float *gradient;   /* the plain one */
    float *spare;      /* the gradient at y, for an objective that cannot mix */
    float *last_plain; /* for gradient restart: where the last plain gradient step led */
    float *last_y;     /* under a tolerance */
    double cost_before;
    ogmct_progress now;
    ogmct_stopping_rule stopping;
} run;

bool ogmct_check_progress(const ogmct_progress *now, ogmct_error *error)
{
    return isfinite(now->cost + now->cost_x + now->gradient_norm) ||
           ogmct_fail(error, "the cost is not finite at iteration %zu", now->iteration);
}

bool ogmct_should_stop(const ogmct_plan *plan, const ogmct_progress *now, bool is_restored,
                       ogmct_stopping_rule *stopping, ogmct_outcome *outcome)
{
    *outcome = (ogmct_outcome){.stop = OGMCT_STOP_ITERATIONS, .iterations = now->iteration};
    ogmct_progress shown = *now;
    shown.distance = stopping ? ogmct_distance_left(stopping) : now->distance;
    if (!is_restored && plan->observe && !plan->observe(plan->context, &shown))
        outcome->stop = OGMCT_STOP_CANCELLED;
    else if (stopping && (ogmct_has_settled(stopping, now->moved, now->norm) ||
                          ogmct_has_cost_settled(stopping, now->cost)))
        outcome->stop = OGMCT_STOP_TOLERANCE;
    return outcome->stop != OGMCT_STOP_ITERATIONS || now->iteration == plan->iterations;
}

void ogmct_measure_move(const ogmct_objective *objective, const float *from, ogmct_progress *now)
{
    const ogmct_steps *steps = ogmct_steps_or_host(objective->steps);
    now->moved =
        ogmct_team_norm(objective->team, steps->distance(steps, objective->size, now->y, from));
    now->norm = ogmct_team_norm(objective->team, steps->norm(steps, objective->size, now->y));
}

static void evaluate(run *state, ogmct_mix mix)
{
    const ogmct_objective *f = state->objective;
    const ogmct_iterate *at = &state->at;
    ogmct_progress *now = &state->now;
    now->iteration = at->i;
    now->passes = (double)at->i;
    if (f->evaluate_both) {
        now->cost_x = f->evaluate_both(f->context, at->x, at->y, mix, state->gradient, &now->cost);
    } else {
        now->cost_x = f->evaluate(f->context, at->x, state->gradient);
        bool is_y_x = mix.old_x == 0 && mix.old_y == 0;
        now->cost = is_y_x ? now->cost_x : f->evaluate(f->context, at->y, state->spare);
    }
    now->gradient_norm =
        ogmct_team_norm(f->team, at->steps->norm(at->steps, at->size, state->gradient));
    if (state->plan->tolerance > 0) {
        ogmct_measure_move(f, state->last_y, now);
        at->steps->copy(at->steps, state->last_y, at->y, at->size);
    }
}

static bool should_restart(run *state)
{
    bool has_cost_risen = state->now.cost > state->cost_before;
    state->cost_before = state->now.cost;
    if (state->plan->restart != OGMCT_RESTART_GRADIENT)
        return state->plan->restart == OGMCT_RESTART_FUNCTION && has_cost_risen;
    const ogmct_iterate *at = &state->at;
    const ogmct_box *box = state->plan->method->is_confined ? &at->parameters.box : NULL;
    return ogmct_team_sum(state->objective->team,
                          at->steps->climb(at->steps, ogmct_descent_of(at, 0, 0), box,
                                           state->gradient, state->last_plain)) > 0;
}

static ogmct_mix take_step(run *state)
{
    const ogmct_plan *plan = state->plan;
    if (plan->precondition)
        plan->precondition(plan->preconditioner, state->gradient, state->at.gradient);
    if (should_restart(state))
        state->at.theta = 1;
    ogmct_mix mix = plan->method->step(&state->at);
    state->at.i++;
    return mix;
}

/* The gradient and the last y are left out, since they follow from the rest. */
static ogmct_state list_state(run *state)
{
    const ogmct_plan *plan = state->plan;
    ogmct_iterate *at = &state->at;
    size_t bytes = at->size * sizeof *at->x;
    return (ogmct_state){{OGMCT_PROGRESS_SPANS(state->now),
                          OGMCT_SPAN(state->cost_before),
                          OGMCT_SPAN(state->stopping),
                          OGMCT_SPAN(at->theta),
                          {at->x, bytes},
                          {at->y, bytes},
                          {at->extra, ogmct_extra_arrays(plan->method, plan->iterations) * bytes},
                          {state->last_plain, plan->restart == OGMCT_RESTART_GRADIENT ? bytes : 0},
                          state->objective->memory}};
}

static bool begin(run *state, ogmct_error *error)
{
    const ogmct_plan *plan = state->plan;
    ogmct_iterate *at = &state->at;
    if (!plan->restore) {
        if (plan->method && plan->method->is_confined)
            at->steps->confine(at->steps, at->parameters.box, at->size, at->x);
        at->steps->copy(at->steps, at->y, at->x, at->size);
        evaluate(state, (ogmct_mix){.new_x = 1});
        return true;
    }
    if (!plan->restore(plan->context, state->now.state, error))
        return false;
    at->i = state->now.iteration;
    at->steps->copy(at->steps, state->last_y, at->y, plan->tolerance > 0 ? at->size : 0);
    state->objective->evaluate(state->objective->context, at->x, state->gradient);
    return true;
}

static bool iterate(run *state, ogmct_outcome *outcome, ogmct_error *error)
{
    const ogmct_plan *plan = state->plan;
    const ogmct_progress *now = &state->now;
    for (bool is_restored = plan->restore != NULL; ogmct_check_progress(now, error);
         is_restored = false) {
        if (ogmct_should_stop(plan, now, is_restored, &state->stopping, outcome)) {
            bool returns_y = (plan->method && plan->method->is_confined) || now->cost < now->cost_x;
            state->at.steps->copy(state->at.steps, state->at.x, state->at.y,
                                  returns_y ? state->at.size : 0);
            outcome->cost = returns_y ? now->cost : now->cost_x;
            return true;
        }
        evaluate(state, take_step(state));
    }
    return false;
}

bool ogmct_minimize(const ogmct_objective *objective, const ogmct_plan *plan, float *x,
                    ogmct_outcome *outcome, ogmct_error *error)
{
    size_t size = objective->size, bytes = size * sizeof *x;
    const ogmct_steps *steps = ogmct_steps_or_host(objective->steps);
    float *direction = steps->allocate(steps, plan->precondition != NULL, bytes, error);
    run state = {
        .objective = objective,
        .plan = plan,
        .at = {.steps = steps,
               .size = size,
               .n = plan->iterations,
               .step = (float)(1 / plan->lipschitz),
               .theta = 1,
               .x = x,
               .y = steps->allocate(steps, 1, bytes, error),
               .extra = steps->allocate(steps, ogmct_extra_arrays(plan->method, plan->iterations),
                                        bytes, error),
               .parameters = plan->parameters},
        .gradient = steps->allocate(steps, 1, bytes, error),
        .spare = steps->allocate(steps, objective->evaluate_both == NULL, bytes, error),
        .last_plain = steps->allocate(steps, plan->restart == OGMCT_RESTART_GRADIENT, bytes, error),
        .last_y = steps->allocate(steps, plan->tolerance > 0, bytes, error),
        .cost_before = INFINITY,
        .stopping = {plan->tolerance, LEAST_STRETCH}};
    state.at.gradient = plan->precondition ? direction : state.gradient;
    ogmct_state listed = list_state(&state);
    state.now = (ogmct_progress){.x = x, .y = state.at.y, .state = &listed};
    bool is_done = direction && state.at.y && state.at.extra && state.gradient && state.spare &&
                   state.last_plain && state.last_y && begin(&state, error) &&
                   iterate(&state, outcome, error);
    steps->release(steps, state.last_y);
    steps->release(steps, direction);
    steps->release(steps, state.at.y);
    steps->release(steps, state.at.extra);
    steps->release(steps, state.gradient);
    steps->release(steps, state.spare);
    steps->release(steps, state.last_plain);
    return is_done;
}
