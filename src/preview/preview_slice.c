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
    ogmct_look *look = self;
    look->passes = now->passes;
    return ogmct_tell(look->work->context, OGMCT_EVENT_PROGRESS, "%s: iteration %zu",
                      look->activity, now->iteration);
}

/* The first solve sets how long the others may take. */
static bool solve(ogmct_look *look, double beta, bool is_warm)
{
    ogmct_context *context = look->work->context;
    ogmct_listed_method method = *look->method;
    ogmct_plan *plan = &method.plan;
    bool is_first = look->iterations == 0;
    method.is_last = false;
    plan->observe = observe;
    plan->context = look;
    if (plan->tolerance > 0 && (!is_first || ogmct_crosses_slices(&look->problem.geometry)))
        plan->tolerance = ogmct_max(plan->tolerance, TOO_SMALL_TO_SEE);
    if (plan->tolerance > 0 && !is_first)
        plan->iterations = ogmct_min_size(plan->iterations, look->iterations / 2 + 2);
    ogmct_outcome outcome;
    if (!(is_warm || ogmct_start_method(&look->problem, &method, context->error)) ||
        !ogmct_solve_problem(context, &look->problem, &(ogmct_solve){&method, method.name, beta},
                             *plan, &outcome))
        return false;
    look->iterations = is_first ? outcome.iterations : look->iterations;
    return outcome.stop != OGMCT_STOP_CANCELLED;
}

bool ogmct_look_at(const ogmct_workload *work, size_t slice, ogmct_look *look)
{
    ogmct_context *context = work->context;
    ogmct_calibration *calibration = work->calibration;
    const ogmct_grid *grid = &calibration->grid;
    bool crosses = ogmct_crosses_slices(&grid->kept);
    *look = (ogmct_look){work, ogmct_method_to_show(work->methods),
                         crosses ? (ogmct_slabs){grid, 1} : ogmct_slabs_in_turn(grid, 1, 0, false),
                         .slice = crosses ? grid->kept.slices / 2 : slice,
                         .activity = crosses ? "solving a small volume" : "solving a slice"};
    return ogmct_check_budget(&calibration->scan->options->budget,
                              ogmct_peak_bytes(work, &look->slabs), "a preview solves in memory",
                              context->error) &&
           ogmct_problem_load(context, work->problem, calibration, &look->slabs,
                              crosses ? 0 : slice, &look->problem) &&
           ogmct_problem_build(&look->problem, true, NULL, context->error) &&
           solve(look, NAN, false);
}

void ogmct_look_release(ogmct_look *look)
{
    ogmct_problem_release(&look->problem);
}

/* Where a method stops short of its minimiser, its start is part of the result. */
bool ogmct_try_strength(ogmct_look *look, double beta)
{
    look->activity = "trying other strengths";
    return solve(look, beta, look->method->plan.tolerance > 0);
}

bool ogmct_try_center(ogmct_look *look, double move)
{
    ogmct_problem *problem = &look->problem;
    look->activity = "trying other centres";
    return ogmct_tell(look->work->context, OGMCT_EVENT_PROGRESS, "%s", look->activity) &&
           ogmct_problem_move_center(problem, problem->calibration->grid.solved.center + move,
                                     look->work->context->error) &&
           (ogmct_has_fbp(&problem->geometry) || solve(look, NAN, false));
}

double ogmct_data_term_of(const ogmct_look *look)
{
    return ogmct_cost_parts_at_y(look->problem.cost).data * (double)look->slabs.count;
}

void ogmct_copy_looked_slice(const ogmct_look *look, size_t slice, float *pixels)
{
    const ogmct_grid *grid = look->slabs.grid;
    const ogmct_problem *problem = &look->problem;
    size_t first = (grid->overhang.before + slice - problem->slab.slices.begin) *
                   ogmct_pixel_count(&grid->solved);
    ogmct_grid_crop(grid, problem->image + first, NULL, pixels);
}

bool ogmct_picture_of_look(const ogmct_look *look, ogmct_picture *picture)
{
    const ogmct_grid *grid = look->slabs.grid;
    ogmct_image_shape shape = ogmct_written_shape(grid);
    *picture = (ogmct_picture){
        ogmct_allocate(shape.rows, shape.columns * sizeof(float), look->work->context->error),
        shape.rows, shape.columns, (double)shape.columns * grid->kept.pixel,
        (double)shape.rows * grid->kept.pixel};
    if (picture->values)
        ogmct_copy_looked_slice(look, look->slice, picture->values);
    return picture->values != NULL;
}
