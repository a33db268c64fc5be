/* The methods, on a function of the caller's. */
#include "base/memory.h"
#include "commands/commands.h"
#include "optim/divergence.h"

#include <float.h>
#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    ogmct_task *task;
    const ogmct_minimization *given;
    const ogmct_listed_method *method;
    double begun;
} minimizing;

/* For `fast` the function is its own only part. */
static void estimate(void *context, size_t part, const float *x, float *gradient)
{
    (void)part;
    const ogmct_minimization *given = context;
    given->function(given->context, x, gradient);
}

static double evaluate(void *context, const float *x, float *gradient)
{
    const ogmct_minimization *given = context;
    return given->function(given->context, x, gradient);
}

static bool observe(void *context, const ogmct_progress *now)
{
    minimizing *work = context;
    const char *method = work->method->name.text;
    work->begun = now->iteration == 0 ? omp_get_wtime() : work->begun;
    ogmct_log_row row = {(double)now->iteration,
                         now->passes,
                         omp_get_wtime() - work->begun,
                         now->cost,
                         now->cost_x,
                         NAN,
                         NAN,
                         now->gradient_norm,
                         NAN};
    char text[OGMCT_MESSAGE_SIZE];
    snprintf(text, sizeof text, "%s: iteration %zu of %zu, cost %.8g", method, now->iteration,
             work->method->plan.iterations, now->cost);
    return ogmct_cost_log_append(&work->task->results->items->log, &row, work->task->error) &&
           ogmct_announce(work->task->context, &(ogmct_event){OGMCT_EVENT_PROGRESS, text, method,
                                                              now->iteration, now->cost});
}

static bool check_request(ogmct_task *task, const ogmct_minimization *given,
                          const ogmct_method_list *list)
{
    const ogmct_settings *settings = &task->settings;
    if (!given->function || !given->x || given->size == 0)
        return ogmct_reject(task->error, "there is no function, or no start, to minimise from");
    if (!(given->lipschitz > 1 / FLT_MAX && given->lipschitz < 1 / FLT_MIN))
        return ogmct_reject(
            task->error,
            "the Lipschitz constant is %g, but must be positive and within the range of float32",
            given->lipschitz);
    if (list->count != 1 || list->methods->is_direct)
        return ogmct_reject_setting(task->error,
                                    "solver.methods is %s, but must be one iterative method",
                                    ogmct_text_of(settings, OGMCT_SOLVER_METHODS));
    return ogmct_is(settings, OGMCT_SOLVER_PRECONDITIONER, "none") ||
           ogmct_reject_setting(
               task->error, "solver.preconditioner is for scans, not for a function of your own");
}

static bool descend(minimizing *work, ogmct_outcome *outcome)
{
    const ogmct_minimization *given = work->given;
    ogmct_error *error = work->task->error;
    unsigned char *is_free = ogmct_allocate(given->size, 1, error);
    float *steps = ogmct_allocate(work->method->is_fast ? given->size : 0, sizeof *steps, error);
    bool is_done = is_free && steps;
    if (is_done) {
        memset(is_free, 1, given->size);
        for (size_t j = 0; work->method->is_fast && j < given->size; j++)
            steps[j] = (float)(1 / given->lipschitz);
        ogmct_plan plan = work->method->plan;
        plan.lipschitz = given->lipschitz;
        plan.parameters.box.is_free = is_free;
        plan.observe = observe;
        plan.context = work;
        ogmct_objective objective = {given->size, (void *)given, evaluate, .parts = 1,
                                     .estimate = estimate};
        ogmct_error caveat;
        is_done = ogmct_minimize_watched(&objective, &plan, work->method->is_fast ? steps : NULL,
                                         given->x, outcome, &caveat, error) &&
                  (!*caveat.message || ogmct_warn(work->task->context, "%s", caveat.message));
    }
    free(is_free);
    free(steps);
    return is_done && outcome->stop != OGMCT_STOP_CANCELLED;
}

bool ogmct_command_minimize(ogmct_task *task)
{
    ogmct_solver_options options = ogmct_solver_options_of(&task->settings);
    ogmct_method_list list;
    minimizing work = {task, task->request, list.methods};
    ogmct_outcome outcome;
    bool is_done = ogmct_list_methods(task->context, &options, &list) &&
                   check_request(task, work.given, &list) &&
                   ogmct_results_reserve(task->results, 1, task->error) && descend(&work, &outcome);
    if (is_done)
        ogmct_results_add(task->results, work.method->name.text,
                          ogmct_name_stop(false, outcome.stop == OGMCT_STOP_TOLERANCE),
                          (ogmct_image_shape){0});
    ogmct_method_list_release(&list);
    return is_done;
}
