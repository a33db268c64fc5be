#include "preview/preview_slice.h"

#include "base/memory.h"
#include "base/numeric.h"

/* A relative distance of a few grey levels. */
#define TOO_SMALL_TO_SEE 1e-2

const ogmct_listed_method *ogmct_method_to_show(const ogmct_method_list *methods)
{
    const ogmct_listed_method *chosen = methods->methods;
    for (const ogmct_listed_method *method = chosen + 1; method < methods->methods + methods->count;
         method++)
        chosen = chosen->is_fast || method->is_direct ? chosen : method;
    return chosen;
}

static bool observe(void *self, const ogmct_progress *now)
{
    ogmct_preview_slice *shown = self;
    shown->passes = now->passes;
    return ogmct_tell(shown->work->context, OGMCT_EVENT_PROGRESS, "%s: iteration %zu",
                      shown->activity, now->iteration);
}

/* The first solve sets how long the others may take. */
static bool solve(ogmct_preview_slice *shown, double beta, bool is_warm)
{
    ogmct_context *context = shown->work->context;
    ogmct_listed_method method = *shown->method;
    ogmct_plan *plan = &method.plan;
    bool is_first = shown->iterations == 0;
    method.is_last = false;
    plan->observe = observe;
    plan->context = shown;
    if (plan->tolerance > 0 && (!is_first || ogmct_crosses_slices(&shown->problem.geometry)))
        plan->tolerance = ogmct_max(plan->tolerance, TOO_SMALL_TO_SEE);
    if (plan->tolerance > 0 && !is_first)
        plan->iterations = ogmct_min_size(plan->iterations, shown->iterations / 2 + 2);
    ogmct_outcome outcome;
    if (!(is_warm || ogmct_start_method(&shown->problem, &method, context->error)) ||
        !ogmct_solve_problem(context, &shown->problem, &(ogmct_solve){&method, method.name, beta},
                             *plan, &outcome))
        return false;
    shown->iterations = is_first ? outcome.iterations : shown->iterations;
    return outcome.stop != OGMCT_STOP_CANCELLED;
}

bool ogmct_solve_preview_slice(const ogmct_workload *work, size_t slice, ogmct_preview_slice *shown)
{
    ogmct_context *context = work->context;
    ogmct_calibration *calibration = work->calibration;
    const ogmct_grid *grid = &calibration->grid;
    bool crosses = ogmct_crosses_slices(&grid->kept);
    *shown = (ogmct_preview_slice){
        work, ogmct_method_to_show(work->methods),
        crosses ? (ogmct_slabs){grid, 1} : ogmct_slabs_in_turn(grid, 1, 0, false),
        .slice = crosses ? grid->kept.slices / 2 : slice,
        .activity = crosses ? "solving a small volume" : "solving a slice"};
    return ogmct_check_budget(&calibration->scan->options->budget,
                              ogmct_peak_bytes(work, &shown->slabs), "a preview solves in memory",
                              context->error) &&
           ogmct_problem_load(context, work->problem, calibration, &shown->slabs,
                              crosses ? 0 : slice, &shown->problem) &&
           ogmct_problem_build(&shown->problem, true, NULL, context->error) &&
           solve(shown, NAN, false);
}

void ogmct_preview_slice_release(ogmct_preview_slice *shown)
{
    ogmct_problem_release(&shown->problem);
}

/* Where a method stops short of its minimiser, its start is part of the result. */
bool ogmct_try_strength(ogmct_preview_slice *shown, double beta)
{
    shown->activity = "trying other strengths";
    return solve(shown, beta, shown->method->plan.tolerance > 0);
}

bool ogmct_try_center(ogmct_preview_slice *shown, double move)
{
    ogmct_problem *problem = &shown->problem;
    shown->activity = "trying other centres";
    return ogmct_tell(shown->work->context, OGMCT_EVENT_PROGRESS, "%s", shown->activity) &&
           ogmct_problem_move_center(problem, problem->calibration->grid.solved.center + move,
                                     shown->work->context->error) &&
           (ogmct_has_fbp(&problem->geometry) || solve(shown, NAN, false));
}

double ogmct_data_term_of(const ogmct_preview_slice *shown)
{
    return ogmct_cost_parts_at_y(shown->problem.cost).data * (double)shown->slabs.count;
}

void ogmct_copy_preview_slice(const ogmct_preview_slice *shown, size_t slice, float *pixels)
{
    const ogmct_grid *grid = shown->slabs.grid;
    const ogmct_problem *problem = &shown->problem;
    size_t first = (grid->overhang.before + slice - problem->slab.slices.begin) *
                   ogmct_pixel_count(&grid->solved);
    ogmct_grid_crop(grid, problem->image + first, NULL, pixels);
}

bool ogmct_picture_preview_slice(const ogmct_preview_slice *shown, ogmct_picture *picture)
{
    const ogmct_grid *grid = shown->slabs.grid;
    ogmct_image_shape shape = ogmct_written_shape(grid);
    *picture = (ogmct_picture){
        ogmct_allocate(shape.rows, shape.columns * sizeof(float), shown->work->context->error),
        shape.rows, shape.columns, (double)shape.columns * grid->kept.pixel,
        (double)shape.rows * grid->kept.pixel};
    if (picture->values)
        ogmct_copy_preview_slice(shown, shown->slice, picture->values);
    return picture->values != NULL;
}
