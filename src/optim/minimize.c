#include "optim/minimize.h"

#include "base/memory.h"
#include "base/sum.h"

#include <stdlib.h>
#include <string.h>

/* Iterations; in fewer, a method has not gathered speed. */
enum { LEAST_STRETCH = 8 };

typedef struct {
    const ogmct_objective *objective;
    const ogmct_plan *plan;
    ogmct_iterate at;  /* its gradient is preconditioned */
    float *gradient;   /* the plain one */
    float *spare;      /* the gradient at y, for an objective that cannot mix */
    float *last_plain; /* for gradient restart: where the last plain gradient step led */
    ogmct_settling settling;
} run;

bool ogmct_check_progress(const ogmct_progress *now, ogmct_error *error)
{
    return isfinite(now->cost + now->cost_x + now->gradient_norm) ||
           ogmct_fail(error, "the cost is not finite at iteration %zu", now->iteration);
}

bool ogmct_should_stop(const ogmct_plan *plan, const ogmct_progress *now, ogmct_settling *settling,
                       ogmct_outcome *outcome)
{
    *outcome = (ogmct_outcome){.stop = OGMCT_STOP_ITERATIONS, .iterations = now->iteration};
    if (plan->observe && !plan->observe(plan->context, now))
        outcome->stop = OGMCT_STOP_CANCELLED;
    else if (settling && ogmct_has_settled(settling, now->y))
        outcome->stop = OGMCT_STOP_TOLERANCE;
    return outcome->stop != OGMCT_STOP_ITERATIONS || now->iteration == plan->iterations;
}

static ogmct_progress evaluate(const run *state, ogmct_mix mix)
{
    const ogmct_objective *f = state->objective;
    const ogmct_iterate *at = &state->at;
    ogmct_progress progress = {.iteration = at->i, .passes = (double)at->i, .x = at->x, .y = at->y};
    progress.cost_x = f->evaluate(f->context, at->x, state->gradient);
    progress.gradient_norm = ogmct_norm(at->size, state->gradient);
    progress.cost = f->evaluate_mix ? f->evaluate_mix(f->context, at->y, mix)
                                    : f->evaluate(f->context, at->y, state->spare);
    return progress;
}

/* ⟨f'(x_i), y_{i+1} - y_i⟩, where y is the plain gradient step, confined if the method is. */
static double climb(const void *context, size_t begin, size_t end)
{
    const run *state = context;
    const ogmct_iterate *at = &state->at;
    double sum = 0;
    for (size_t j = begin; j < end; j++) {
        float plain = at->x[j] - at->step * at->gradient[j];
        plain =
            state->plan->method->is_confined ? ogmct_confine(at->parameters.box, j, plain) : plain;
        sum += (double)state->gradient[j] * (plain - state->last_plain[j]);
        state->last_plain[j] = plain;
    }
    return sum;
}

static ogmct_mix take_step(run *state, bool has_cost_risen)
{
    const ogmct_plan *plan = state->plan;
    if (plan->precondition)
        plan->precondition(plan->preconditioner, state->gradient, state->at.gradient);
    if (plan->restart == OGMCT_RESTART_GRADIENT
            ? ogmct_sum(state->at.size, OGMCT_ARRAY_GRAIN, climb, state) > 0
            : plan->restart == OGMCT_RESTART_FUNCTION && has_cost_risen)
        state->at.theta = 1;
    ogmct_mix mix = plan->method->step(&state->at);
    state->at.i++;
    return mix;
}

static bool iterate(run *state, ogmct_outcome *outcome, ogmct_error *error)
{
    const ogmct_plan *plan = state->plan;
    ogmct_iterate *at = &state->at;
    bool is_confined = plan->method && plan->method->is_confined;
    if (is_confined)
        ogmct_confine_all(at->parameters.box, at->size, at->x);
    memcpy(at->y, at->x, at->size * sizeof *at->x);

    ogmct_progress now = evaluate(state, (ogmct_mix){.new_x = 1});
    for (double before = INFINITY; ogmct_check_progress(&now, error);) {
        if (ogmct_should_stop(plan, &now, &state->settling, outcome)) {
            bool returns_y = is_confined || now.cost < now.cost_x;
            if (returns_y)
                memcpy(at->x, at->y, at->size * sizeof *at->x);
            outcome->cost = returns_y ? now.cost : now.cost_x;
            return true;
        }
        bool has_cost_risen = now.cost > before;
        before = now.cost;
        now = evaluate(state, take_step(state, has_cost_risen));
    }
    return false;
}

bool ogmct_minimize(const ogmct_objective *objective, const ogmct_plan *plan, float *x,
                    ogmct_outcome *outcome, ogmct_error *error)
{
    size_t size = objective->size, bytes = size * sizeof *x;
    float *direction = ogmct_allocate(plan->precondition != NULL, bytes, error);
    run state = {
        .objective = objective,
        .plan = plan,
        .at = {.size = size,
               .n = plan->iterations,
               .step = (float)(1 / plan->lipschitz),
               .theta = 1,
               .x = x,
               .y = ogmct_allocate(1, bytes, error),
               .extra =
                   ogmct_allocate(ogmct_extra_arrays(plan->method, plan->iterations), bytes, error),
               .parameters = plan->parameters},
        .gradient = ogmct_allocate(1, bytes, error),
        .spare = ogmct_allocate(objective->evaluate_mix == NULL, bytes, error),
        .last_plain = ogmct_allocate(plan->restart == OGMCT_RESTART_GRADIENT, bytes, error)};
    state.at.gradient = plan->precondition ? direction : state.gradient;

    bool is_done =
        ogmct_settling_start(&state.settling, size, plan->tolerance, LEAST_STRETCH, error) &&
        direction && state.at.y && state.at.extra && state.gradient && state.spare &&
        state.last_plain && iterate(&state, outcome, error);
    ogmct_settling_release(&state.settling);
    free(direction);
    free(state.at.y);
    free(state.at.extra);
    free(state.gradient);
    free(state.spare);
    free(state.last_plain);
    return is_done;
}
