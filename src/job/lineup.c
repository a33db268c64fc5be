#include "job/lineup.h"

#include "base/memory.h"
#include "job/steps.h"
#include "optim/fast.h"

#include <stdlib.h>
#include <string.h>

static bool plan_fo(ogmct_task *task, ogmct_lineup *lineup, ogmct_plan *plan)
{
    const ogmct_settings *settings = &task->settings;
    if (!ogmct_text_of(settings, OGMCT_SOLVER_COEFFICIENTS))
        return ogmct_reject_setting(settings, OGMCT_SOLVER_METHODS, task->error,
                                    "has fo, which needs solver.coefficients");
    if (!ogmct_load_coefficients(task, plan->iterations, &lineup->h))
        return false;
    plan->parameters.h = &lineup->h;
    plan->iterations = ogmct_min_size(plan->iterations, lineup->h.n);
    return plan->iterations == lineup->h.n ||
           ogmct_warn(task,
                      "fo uses only %zu of its %zu rows of coefficients; raise solver.iterations",
                      plan->iterations, lineup->h.n);
}

static bool has_bounds(const ogmct_settings *settings)
{
    return !ogmct_is(settings, OGMCT_IMAGE_MIN, "none") ||
           !ogmct_is(settings, OGMCT_IMAGE_MAX, "none");
}

static bool check_bounds(ogmct_task *task, const ogmct_entry *entry)
{
    const ogmct_settings *settings = &task->settings;
    const ogmct_method *method = entry->plan.method;
    ogmct_key key = ogmct_is(settings, OGMCT_IMAGE_MIN, "none") ? OGMCT_IMAGE_MAX : OGMCT_IMAGE_MIN;
    if (!has_bounds(settings))
        return true;
    if (key == OGMCT_IMAGE_MIN && !ogmct_is(settings, OGMCT_IMAGE_MAX, "none") &&
        ogmct_number_of(settings, key) > ogmct_number_of(settings, OGMCT_IMAGE_MAX))
        return ogmct_reject_setting(settings, key, task->error, "is above image.max");
    if (entry->is_direct)
        return ogmct_note(
            task, "fbp is not an iterative method, and takes no notice of image.min and image.max");
    if (method && !method->is_confined)
        return ogmct_reject_setting(settings, key, task->error,
                                    "is a bound, which %s cannot honour; use fast, pogm or fista",
                                    method->name);
    return !method || !ogmct_is(settings, OGMCT_SOLVER_PRECONDITIONER, "fft") ||
           ogmct_reject_setting(settings, key, task->error,
                                "is a bound, which the fft preconditioner cannot honour; use the "
                                "diagonal one, or fast");
}

static bool plan_method(ogmct_task *task, ogmct_lineup *lineup, ogmct_entry *entry)
{
    const ogmct_settings *settings = &task->settings;
    const ogmct_method *method = ogmct_method_find(entry->name.text);
    entry->is_fast = strcmp(entry->name.text, "fast") == 0;
    entry->is_direct = !method && !entry->is_fast;
    double usual_tolerance = entry->is_fast ? 1e-3 : 0;
    if (!entry->is_direct)
        entry->plan = (ogmct_plan){
            .method = method,
            .iterations = ogmct_count_of(settings, OGMCT_SOLVER_ITERATIONS),
            .tolerance = ogmct_is(settings, OGMCT_SOLVER_TOLERANCE, "auto")
                             ? usual_tolerance
                             : ogmct_number_of(settings, OGMCT_SOLVER_TOLERANCE),
            .parameters.heavy_ball = ogmct_heavy_ball_of(settings),
            .restart = method && method->has_momentum
                           ? (ogmct_restart)ogmct_word_of(settings, OGMCT_SOLVER_RESTART)
                           : OGMCT_RESTART_NONE};
    return check_bounds(task, entry) &&
           (method != &ogmct_fo || plan_fo(task, lineup, &entry->plan));
}

static void add_appetite(const ogmct_task *task, const ogmct_entry *entry, ogmct_appetite *appetite)
{
    /* By solver.preconditioner: the diagonal and a direction; then S, C and the FFT's
     * buffers. */
    static const size_t preconditioning[] = {0, 2, 8};
    const ogmct_plan *plan = &entry->plan;
    /* fast has the diagonal, and the data term's gradient. */
    size_t images =
        entry->is_fast
            ? OGMCT_FAST_EXTRA_ARRAYS + 2
            : ogmct_extra_arrays(plan->method, plan->iterations) +
                  (plan->restart == OGMCT_RESTART_GRADIENT) +
                  preconditioning[ogmct_word_of(&task->settings, OGMCT_SOLVER_PRECONDITIONER)];
    if (images > appetite->images) {
        appetite->images = images;
        appetite->keeps_gradients = plan->method == &ogmct_fo;
    }
    appetite->has_subsets |= entry->is_fast;
}

bool ogmct_plan_lineup(ogmct_task *task, ogmct_lineup *lineup)
{
    *lineup = (ogmct_lineup){0};
    const ogmct_value *list = &task->settings.of[OGMCT_SOLVER_METHODS].value;
    for (; lineup->count < list->count; lineup->count++) {
        ogmct_entry *entry = &lineup->entries[lineup->count];
        entry->name =
            ogmct_word_at(ogmct_key_info_of(OGMCT_SOLVER_METHODS), (int)list->items[lineup->count]);
        if (!plan_method(task, lineup, entry))
            return false;
        add_appetite(task, entry, &lineup->appetite);
    }
    return true;
}

void ogmct_lineup_release(ogmct_lineup *lineup)
{
    free(lineup->h.values);
}
