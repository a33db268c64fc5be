#include "optim/minimize.h"

#include "base/memory.h"
#include "base/sum.h"
#include "optim/settling.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const ogmct_objective *objective;
    ogmct_iterate at;
    float *spare_gradient; /* for an objective that cannot mix */
    ogmct_settling settling;
} run;

static ogmct_progress evaluate(const run *state, ogmct_mix mix)
{
    const ogmct_objective *f = state->objective;
    const ogmct_iterate *at = &state->at;
    ogmct_progress progress = {.iteration = at->i, .x = at->x, .y = at->y};
    progress.cost_x = f->evaluate(f->context, at->x, at->gradient);
    progress.gradient_norm = ogmct_norm(at->size, at->gradient);
    progress.cost = f->evaluate_mix ? f->evaluate_mix(f->context, at->y, mix)
                                    : f->evaluate(f->context, at->y, state->spare_gradient);
    return progress;
}

static bool iterate(run *state, const ogmct_plan *plan, ogmct_outcome *outcome, ogmct_error *error)
{
    ogmct_iterate *at = &state->at;
    ogmct_progress now = evaluate(state, (ogmct_mix){.new_x = 1});
    for (;;) {
        if (!isfinite(now.cost + now.cost_x + now.gradient_norm))
            return ogmct_fail(error, "the cost is not finite at iteration %zu", at->i);
        if (plan->observe && !plan->observe(plan->context, &now))
            outcome->stop = OGMCT_STOP_CANCELLED;
        else if (ogmct_has_settled(&state->settling, at->i, at->y))
            outcome->stop = OGMCT_STOP_TOLERANCE;
        if (outcome->stop != OGMCT_STOP_ITERATIONS || at->i == at->n)
            break;
        ogmct_mix mix = plan->method->step(at);
        at->i++;
        now = evaluate(state, mix);
    }
    if (now.cost < now.cost_x)
        memcpy(at->x, at->y, at->size * sizeof *at->x);
    outcome->iterations = at->i;
    outcome->cost = fmin(now.cost, now.cost_x);
    return true;
}

bool ogmct_minimize(const ogmct_objective *objective, const ogmct_plan *plan, float *x,
                    ogmct_outcome *outcome, ogmct_error *error)
{
    size_t size = objective->size;
    run state = {
        .objective = objective,
        .at = {.size = size,
               .n = plan->iterations,
               .step = (float)(1 / plan->lipschitz),
               .theta = 1,
               .x = x,
               .y = ogmct_allocate(size, sizeof *x, error),
               .gradient = ogmct_allocate(size, sizeof *x, error),
               .extra = ogmct_allocate(ogmct_extra_arrays(plan->method, plan->iterations),
                                       size * sizeof *x, error),
               .parameters = plan->parameters},
        .spare_gradient = ogmct_allocate(objective->evaluate_mix ? 0 : size, sizeof *x, error),
        .settling = {.size = size,
                     .tolerance = plan->tolerance,
                     .earlier = ogmct_allocate(plan->tolerance > 0 ? size : 0, sizeof *x, error)}};

    *outcome = (ogmct_outcome){.stop = OGMCT_STOP_ITERATIONS};
    bool is_done = state.at.y && state.at.gradient && state.at.extra && state.spare_gradient &&
                   state.settling.earlier;
    if (is_done) {
        memcpy(state.at.y, x, size * sizeof *x);
        is_done = iterate(&state, plan, outcome, error);
    }
    free(state.at.y);
    free(state.at.gradient);
    free(state.at.extra);
    free(state.spare_gradient);
    free(state.settling.earlier);
    return is_done;
}
