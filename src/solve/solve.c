#include "solve/solve.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/visibility.h"
#include "model/circulant.h"
#include "model/diagonal.h"
#include "model/rough_solve.h"
#include "model/surrogate.h"
#include "optim/power.h"
#include "optim/rounds.h"
#include "optim/svrg.h"
#include "restore/restore.h"

#include <omp.h>
#include <stdlib.h>

#define LIPSCHITZ_GAP 0.009
/* Noise of variance σ² moves an unpenalised image by a cost of σ²/2 for each of its unknowns, or
 * each ray if those are fewer. This part of that is left: a move of about 6% as far. */
#define NEGLIGIBLE_PART 4e-3
/* Rays through metal have less than this part of a typical weight. */
#define METAL_WEIGHT 0.3
enum { MOST_POWER_ITERATIONS = 500, FAST_IMAGES = 6 };

typedef struct {
    ogmct_context *context;
    ogmct_problem *problem;
} lipschitz_problem;

/* v is positive everywhere, and only its free pixels count. */
static bool multiply(void *self, const float *v, float *product, ogmct_error *error)
{
    const lipschitz_problem *work = self;
    ogmct_problem *problem = work->problem;
    for (size_t j = 0; j < ogmct_image_size(&problem->geometry); j++)
        product[j] = problem->is_free[j] ? v[j] : 0;
    ogmct_cost_data_hessian(problem->cost, product, product);
    problem->passes++;
    return ogmct_device_is_well(problem->calibration->device, error) &&
           ogmct_tell(work->context, OGMCT_EVENT_PROGRESS, "bounding L by power iteration");
}

static bool is_whole(const ogmct_context *context, const ogmct_problem *problem)
{
    return context->team || ogmct_length(problem->slab.own_slices) ==
                                ogmct_slice_count(&problem->calibration->grid.solved);
}

/* One slab of several may well have nothing to go by. */
static bool check_curvature(ogmct_context *context, const ogmct_problem *problem, double bound)
{
    return bound > 1e-30 || !is_whole(context, problem) ||
           ogmct_reject_setting(
               context->error,
               "data.weights gives next to no weight to the rays that meet the image");
}

bool ogmct_bound_lipschitz(ogmct_context *context, ogmct_problem *problem)
{
    if (problem->is_bound_tight)
        return true;
    ogmct_matrix hessian = {ogmct_image_size(&problem->geometry),
                            &(lipschitz_problem){context, problem}, multiply, context->team};
    ogmct_eigenvalue bounds;
    ogmct_cost_enter_device(problem->cost, NULL);
    bool is_bounded = ogmct_bound_eigenvalue(&hessian, LIPSCHITZ_GAP, MOST_POWER_ITERATIONS,
                                             &bounds, context->error);
    ogmct_cost_leave_device(problem->cost, NULL);
    if (!is_bounded || !check_curvature(context, problem, bounds.upper))
        return false;
    problem->lipschitz_data = bounds.upper;
    problem->is_bound_tight = true;
    if (bounds.upper > (1 + LIPSCHITZ_GAP) * bounds.lower &&
        !ogmct_warn(context,
                    "L is safe but may be %.1f%% too large: power iteration did not settle",
                    100 * (bounds.upper / bounds.lower - 1)))
        return false;
    return !is_whole(context, problem) ||
           ogmct_note(context, "L = %.6g, after %zu power iterations",
                      ogmct_problem_lipschitz(problem), bounds.iterations);
}

/* What a method's steps rest on. Any of them may be missing. */
typedef struct {
    ogmct_surrogate *surrogate;
    ogmct_subsets *subsets;
    ogmct_diagonal diagonal;
    ogmct_circulant *circulant;
} aids;

static bool measure_diagonal(ogmct_context *context, ogmct_problem *problem, aids *held)
{
    problem->passes++;
    if (!ogmct_diagonal_measure(problem->cost, held->subsets, &held->diagonal, context->error) ||
        !check_curvature(context, problem, held->diagonal.largest))
        return false;
    problem->lipschitz_data = fmin(problem->lipschitz_data, held->diagonal.largest);
    return true;
}

static bool run_in_subsets(ogmct_context *context, ogmct_problem *problem, const ogmct_plan *plan,
                           aids *held, ogmct_outcome *outcome)
{
    held->subsets = ogmct_subsets_create(
        problem->cost, ogmct_subset_count(&problem->calibration->grid.kept), context->error);
    if (!held->subsets || !measure_diagonal(context, problem, held))
        return false;
    ogmct_objective objective = ogmct_subsets_objective(held->subsets);
    return ogmct_minimize_svrg(&objective, plan, held->diagonal.steps, problem->image, outcome,
                               context->error);
}

static bool run_in_rounds(ogmct_context *context, ogmct_problem *problem, const ogmct_plan *plan,
                          aids *held, ogmct_outcome *outcome)
{
    if (ogmct_min_size(problem->geometry.width, problem->geometry.height) <
            OGMCT_LEAST_ESTIMATED_SIZE &&
        !measure_diagonal(context, problem, held))
        return false;
    held->surrogate = ogmct_surrogate_create(problem->cost, plan->parameters.box, context->error);
    if (!held->surrogate ||
        !check_curvature(context, problem, ogmct_surrogate_lipschitz(held->surrogate)))
        return false;
    if (isnan(problem->lipschitz_data))
        problem->lipschitz_data = ogmct_surrogate_lipschitz(held->surrogate);
    ogmct_split_objective objective = ogmct_surrogate_objective(held->surrogate);
    return ogmct_minimize_in_rounds(&objective, plan, problem->image, outcome, context->error);
}

/* Fills in the plan's L and preconditioner. */
static bool prepare_steps(ogmct_context *context, ogmct_problem *problem,
                          const ogmct_listed_method *method, ogmct_plan *plan, aids *held)
{
    if (ogmct_steps_by_lipschitz(method)) {
        bool is_bounded = ogmct_bound_lipschitz(context, problem);
        plan->lipschitz = ogmct_problem_lipschitz(problem);
        return is_bounded;
    }
    if (!measure_diagonal(context, problem, held))
        return false;
    if (method->preconditioning == OGMCT_DIAGONAL_STEPS) {
        plan->lipschitz = 1;
        plan->precondition = ogmct_diagonal_precondition;
        plan->preconditioner = &held->diagonal;
        return true;
    }
    plan->precondition = ogmct_circulant_precondition;
    plan->preconditioner = held->circulant = ogmct_circulant_create(problem->cost, context->error);
    problem->passes += 0.5 + OGMCT_CIRCULANT_PASSES;
    return held->circulant &&
           ogmct_circulant_lipschitz(held->circulant, &plan->lipschitz, context->error);
}

static bool run_method(ogmct_context *context, ogmct_problem *problem,
                       const ogmct_listed_method *method, ogmct_plan *plan, aids *held,
                       ogmct_outcome *outcome)
{
    if (plan->method && !prepare_steps(context, problem, method, plan, held))
        return false;
    ogmct_objective objective = ogmct_cost_objective(problem->cost);
    return ogmct_minimize(&objective, plan, problem->image, outcome, context->error);
}

static bool minimize(ogmct_context *context, ogmct_problem *problem,
                     const ogmct_listed_method *method, ogmct_plan *plan, ogmct_outcome *outcome)
{
    aids held = {0};
    ogmct_cost_enter_device(problem->cost, problem->image);
    bool is_done = !method->is_fast ? run_method(context, problem, method, plan, &held, outcome)
                   : ogmct_is_circle(&problem->geometry)
                       ? run_in_rounds(context, problem, plan, &held, outcome)
                       : run_in_subsets(context, problem, plan, &held, outcome);
    ogmct_surrogate_destroy(held.surrogate);
    ogmct_subsets_destroy(held.subsets);
    ogmct_diagonal_release(&held.diagonal);
    ogmct_circulant_destroy(held.circulant);
    ogmct_cost_leave_device(problem->cost, problem->image);
    return is_done;
}

bool ogmct_solve_draft(ogmct_problem *problem, ogmct_error *error)
{
    const ogmct_calibration_options *options = problem->calibration->options;
    ogmct_cost_enter_device(problem->cost, problem->fbp);
    bool is_done = ogmct_solve_roughly(problem->cost,
                                       (ogmct_box){options->low, options->high, problem->is_free},
                                       problem->calibration->noise, problem->fbp, error);
    ogmct_cost_leave_device(problem->cost, problem->fbp);
    return ogmct_device_is_well(problem->calibration->device, error) && is_done;
}

bool ogmct_start_method(ogmct_problem *problem, const ogmct_listed_method *method,
                        ogmct_error *error)
{
    free(problem->copy);
    problem->copy = NULL;
    problem->image = problem->fbp;
    if (method->is_direct)
        return true;
    if (!method->is_last)
        problem->image = problem->copy =
            ogmct_allocate(ogmct_image_size(&problem->geometry), sizeof(float), error);
    return problem->image && ogmct_problem_start(problem, problem->image, error);
}

static bool restore(ogmct_problem *problem, const ogmct_plan *plan, const ogmct_outcome *outcome,
                    ogmct_error *error)
{
    if (!problem->calibration->options->restores || outcome->iterations == 0 ||
        outcome->stop == OGMCT_STOP_CANCELLED)
        return true;
    problem->passes += OGMCT_RESTORING_PASSES;
    const ogmct_calibration *found = problem->calibration;
    ogmct_data_traits traits = {
        found->loader.corrections.metal == OGMCT_YES ? METAL_WEIGHT * found->weight : 0,
        {found->rings, found->loader.corrections.layers.shared},
        ogmct_pixel_count(&found->grid.whole),
        problem->interior != NULL};
    return ogmct_restore_features(problem->cost, plan->parameters.box, traits, problem->image,
                                  error);
}

/* A team has one cost, and a slab in turn its share. */
static double negligible_gap(const ogmct_context *context, const ogmct_problem *problem)
{
    const ogmct_calibration *calibration = problem->calibration;
    const ogmct_geometry *solved = &calibration->grid.solved;
    double voxels = (double)ogmct_image_size(context->team ? solved : &problem->geometry),
           whole = (double)ogmct_image_size(solved);
    return NEGLIGIBLE_PART * ogmct_min(calibration->noise * calibration->noise / 2 * voxels,
                                       calibration->noise_cost * voxels / whole);
}

/* The ends of a long object are seen from only some sides. No number of rounds makes them right,
 * and the cost creeps down there long after the rest is done. So if other slices are kept, those
 * alone decide. */
static ogmct_range judged_slices(const ogmct_problem *problem)
{
    const ogmct_grid *grid = &problem->calibration->grid;
    ogmct_range all = problem->slab.slices, judged = ogmct_intersect(all, ogmct_kept_slices(grid));
    if (grid->is_long && ogmct_is_circle(&grid->whole)) {
        ogmct_range seen =
            ogmct_intersect(ogmct_slices_always_seen(&grid->solved), ogmct_kept_slices(grid));
        judged = ogmct_length(seen) ? ogmct_intersect(judged, seen) : judged;
    }
    return ogmct_length(judged) ? judged : (ogmct_range){all.begin, all.begin};
}

bool ogmct_solve_problem(ogmct_context *context, ogmct_problem *problem, const ogmct_solve *solve,
                         ogmct_plan plan, ogmct_outcome *outcome)
{
    problem->terms.penalty.beta =
        isnan(solve->beta) ? problem->calibration->penalty.beta : solve->beta;
    plan.parameters.box.is_free = problem->is_free;
    plan.negligible_gap = solve->method->stops_at_noise ? negligible_gap(context, problem) : 0;
    ogmct_range slices = problem->slab.slices, judged = judged_slices(problem);
    plan.unwanted_before = ogmct_pixel_count(&problem->geometry) * (judged.begin - slices.begin);
    plan.unwanted_after = ogmct_pixel_count(&problem->geometry) * (slices.end - judged.end);
    plan.is_drafted = ogmct_starts_at_draft(problem) && !solve->is_warm && isnan(solve->beta);
    /* The gradient at the start. */
    problem->passes++;
    bool is_fast = solve->method->is_fast,
         is_done = (is_fast || ogmct_cost_allow_mixing(problem->cost, context->error)) &&
                   minimize(context, problem, solve->method, &plan, outcome) &&
                   (!is_fast || restore(problem, &plan, outcome, context->error));
    /* A device's failure is the cause of any other. */
    is_done = ogmct_device_is_well(problem->calibration->device, context->error) && is_done;
    if (!is_done)
        ogmct_error_prefix(context->error, "%s: ", solve->label.text);
    return is_done;
}

/* Subsets have x and its past, and the other methods x and y. */
size_t ogmct_saved_images(const ogmct_listed_method *method, bool is_circle)
{
    const ogmct_plan *plan = &method->plan;
    if (method->is_fast && is_circle)
        return OGMCT_ROUNDS_SAVED_ARRAYS;
    return 2 + ogmct_extra_arrays(plan->method, plan->iterations) +
           (plan->restart == OGMCT_RESTART_GRADIENT);
}

/* Either form of fast has as many. The others also have the gradient, the last y,
 * and a preconditioner's diagonal, direction and scales. */
size_t ogmct_held_images(const ogmct_listed_method *method)
{
    static const size_t preconditioner[] = {[OGMCT_DIAGONAL_STEPS] = 2, [OGMCT_FFT_STEPS] = 3};
    size_t own = method->is_fast
                     ? FAST_IMAGES
                     : ogmct_saved_images(method, true) + 1 + (size_t)(method->plan.tolerance > 0) +
                           preconditioner[method->preconditioning];
    return own + (!method->is_last && !method->is_direct);
}

double ogmct_solve_bytes(const ogmct_method_list *list, const ogmct_geometry *geometry)
{
    double images = 0, fast = 0, mixed = 0, fft = 0;
    for (const ogmct_listed_method *method = list->methods; method < list->methods + list->count;
         method++) {
        images = ogmct_max(images, (double)ogmct_held_images(method));
        if (method->is_fast)
            fast = ogmct_is_circle(geometry) ? ogmct_surrogate_bytes(geometry)
                                             : ogmct_subsets_bytes(geometry);
        if (!method->is_fast)
            mixed = ogmct_data_bytes(geometry);
        if (method->preconditioning == OGMCT_FFT_STEPS)
            fft = sizeof(float) * (double)ogmct_pixel_count(geometry) *
                  (1 + 2 * omp_get_max_threads());
    }
    double iterating = images * ogmct_image_bytes(geometry) + fast + mixed + fft,
           restoring = fast > 0 ? (images - FAST_IMAGES + 1) * ogmct_image_bytes(geometry) +
                                      ogmct_restoring_bytes(geometry)
                                : 0;
    return ogmct_max(iterating, restoring) +
           2 * ogmct_data_bytes(geometry) / (double)geometry->views;
}
