#include "solve/solve.h"

#include "model/circulant.h"
#include "model/diagonal.h"
#include "optim/fast.h"
#include "optim/power.h"

#define LIPSCHITZ_GAP 0.009
enum { MOST_POWER_ITERATIONS = 500 };

typedef struct {
    ogmct_task *task;
    ogmct_setup *setup;
} bounding;

/* v is positive everywhere, and only its free pixels count. */
static bool multiply(void *context, const float *v, float *product, ogmct_error *error)
{
    (void)error;
    const bounding *work = context;
    ogmct_setup *setup = work->setup;
    for (size_t j = 0; j < ogmct_image_size(&setup->geometry); j++)
        product[j] = setup->is_free[j] ? v[j] : 0;
    ogmct_cost_data_hessian(setup->cost, product, product);
    setup->passes++;
    return ogmct_tell(work->task->context, OGMCT_EVENT_PROGRESS, "bounding L by power iteration");
}

static bool is_whole(const ogmct_task *task, const ogmct_setup *setup)
{
    return task->context->team ||
           ogmct_length(setup->slab.own_slices) == ogmct_slice_count(&setup->survey->grid.solved);
}

/* One slab of several may well have nothing to go by. */
static bool check_curvature(ogmct_task *task, const ogmct_setup *setup, double bound)
{
    return bound > 1e-30 || !is_whole(task, setup) ||
           ogmct_reject_setting(
               task->error, "data.weights gives next to no weight to the rays that meet the image");
}

bool ogmct_bound_lipschitz(ogmct_task *task, ogmct_setup *setup)
{
    if (setup->is_bound_tight)
        return true;
    ogmct_operator hessian = {ogmct_image_size(&setup->geometry), &(bounding){task, setup},
                              multiply, task->context->team};
    ogmct_eigenvalue bounds;
    if (!ogmct_bound_eigenvalue(&hessian, LIPSCHITZ_GAP, MOST_POWER_ITERATIONS, &bounds,
                                task->error) ||
        !check_curvature(task, setup, bounds.upper))
        return false;
    setup->lipschitz_data = bounds.upper;
    setup->is_bound_tight = true;
    if (bounds.upper > (1 + LIPSCHITZ_GAP) * bounds.lower &&
        !ogmct_warn(task->context,
                    "L is safe but may be %.1f%% too large: power iteration did not settle",
                    100 * (bounds.upper / bounds.lower - 1)))
        return false;
    return !is_whole(task, setup) ||
           ogmct_note(task->context, "L = %.6g, after %zu power iterations",
                      ogmct_setup_lipschitz(setup), bounds.iterations);
}

/* What a method's steps rest on. Any of them may be missing. */
typedef struct {
    ogmct_subsets *subsets;
    ogmct_diagonal diagonal;
    ogmct_circulant *circulant;
} aids;

static bool measure_diagonal(ogmct_task *task, ogmct_setup *setup, aids *held)
{
    setup->passes++;
    if (!ogmct_diagonal_measure(setup->cost, held->subsets, &held->diagonal, task->error) ||
        !check_curvature(task, setup, held->diagonal.largest))
        return false;
    setup->lipschitz_data = fmin(setup->lipschitz_data, held->diagonal.largest);
    return true;
}

static bool run_fast(ogmct_task *task, ogmct_setup *setup, const ogmct_plan *plan, aids *held,
                     float *image, ogmct_outcome *outcome)
{
    held->subsets =
        ogmct_subsets_create(setup->cost, ogmct_subset_count(&setup->geometry), task->error);
    if (!held->subsets || !measure_diagonal(task, setup, held))
        return false;
    ogmct_objective objective = ogmct_subsets_objective(held->subsets);
    return ogmct_minimize_fast(&objective, plan, held->diagonal.steps, image, outcome, task->error);
}

/* Fills in the plan's L and preconditioner. */
static bool prepare_steps(ogmct_task *task, ogmct_setup *setup, const ogmct_entry *entry,
                          ogmct_plan *plan, aids *held)
{
    const ogmct_settings *settings = &task->settings;
    if (ogmct_steps_by_lipschitz(task, entry)) {
        bool is_bounded = ogmct_bound_lipschitz(task, setup);
        plan->lipschitz = ogmct_setup_lipschitz(setup);
        return is_bounded;
    }
    if (!measure_diagonal(task, setup, held))
        return false;
    if (ogmct_is(settings, OGMCT_SOLVER_PRECONDITIONER, "diagonal")) {
        plan->lipschitz = 1;
        plan->precondition = ogmct_diagonal_precondition;
        plan->preconditioner = &held->diagonal;
        return true;
    }
    plan->precondition = ogmct_circulant_precondition;
    plan->preconditioner = held->circulant = ogmct_circulant_create(setup->cost, task->error);
    setup->passes += 0.5 + OGMCT_CIRCULANT_PASSES;
    return held->circulant &&
           ogmct_circulant_lipschitz(held->circulant, &plan->lipschitz, task->error);
}

bool ogmct_run_solver(ogmct_task *task, ogmct_setup *setup, const ogmct_entry *entry, float *image,
                      ogmct_outcome *outcome)
{
    ogmct_plan plan = entry->plan;
    plan.parameters.box = ogmct_box_of(task, setup->is_free);
    /* The gradient at the start. */
    setup->passes++;
    ogmct_objective objective = ogmct_cost_objective(setup->cost);
    aids held = {0};
    bool is_done = entry->is_fast
                       ? run_fast(task, setup, &plan, &held, image, outcome)
                       : (!plan.method || prepare_steps(task, setup, entry, &plan, &held)) &&
                             ogmct_minimize(&objective, &plan, image, outcome, task->error);
    ogmct_subsets_destroy(held.subsets);
    ogmct_diagonal_release(&held.diagonal);
    ogmct_circulant_destroy(held.circulant);
    return is_done;
}
