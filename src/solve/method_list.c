#include "solve/method_list.h"

#include "base/memory.h"
#include "base/number.h"
#include "optim/fast.h"
#include "solve/coefficient_source.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool plan_fo(ogmct_task *task, ogmct_lineup *lineup, ogmct_plan *plan)
{
    const ogmct_settings *settings = &task->settings;
    if (!ogmct_text_of(settings, OGMCT_SOLVER_COEFFICIENTS))
        return ogmct_reject_setting(task->error,
                                    "solver.methods has fo, which needs solver.coefficients");
    if (!ogmct_load_coefficients(task, plan->iterations, &lineup->h))
        return false;
    plan->parameters.h = &lineup->h;
    plan->iterations = ogmct_min_size(plan->iterations, lineup->h.n);
    return plan->iterations == lineup->h.n ||
           ogmct_warn(task->context,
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
        return ogmct_reject_setting(task->error, "%s is above image.max",
                                    ogmct_key_info_of(key)->name);
    if (entry->is_direct)
        return ogmct_note(
            task->context,
            "fbp is not an iterative method, and takes no notice of image.min and image.max");
    if (method && !method->is_confined)
        return ogmct_reject_setting(
            task->error, "%s is a bound, which %s cannot honour; use fast, pogm or fista",
            ogmct_key_info_of(key)->name, method->name);
    return !method || !ogmct_is(settings, OGMCT_SOLVER_PRECONDITIONER, "fft") ||
           ogmct_reject_setting(
               task->error,
               "%s is a bound, which the fft preconditioner cannot honour; use the "
               "diagonal one, or fast",
               ogmct_key_info_of(key)->name);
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

bool ogmct_steps_by_lipschitz(const ogmct_task *task, const ogmct_entry *entry)
{
    const ogmct_method *method = entry->plan.method;
    return method && (!method->has_momentum ||
                      ogmct_is(&task->settings, OGMCT_SOLVER_PRECONDITIONER, "none"));
}

static void add_appetite(const ogmct_task *task, const ogmct_entry *entry, bool is_last,
                         ogmct_lineup *lineup)
{
    const ogmct_plan *plan = &entry->plan;
    bool is_preconditioned = plan->method && !ogmct_steps_by_lipschitz(task, entry);
    bool has_fft =
        is_preconditioned && ogmct_is(&task->settings, OGMCT_SOLVER_PRECONDITIONER, "fft");
    /* fast has x and its past; then two gradients, the anchor and the steps. The others have x and
     * y; then the gradient, the last y, and a preconditioner's diagonal, direction and scales. */
    size_t saved = 2 + ogmct_extra_arrays(plan->method, plan->iterations) +
                   (plan->restart == OGMCT_RESTART_GRADIENT);
    size_t images = saved + (entry->is_fast ? 4
                                            : 1 + (size_t)(plan->tolerance > 0) +
                                                  2 * (size_t)is_preconditioned + has_fft);
    /* The last method works in the FBP's own array. */
    images += !is_last && !entry->is_direct;
    if (images > lineup->images) {
        lineup->images = images;
        lineup->keeps_gradients = plan->method == &ogmct_fo;
    }
    lineup->saved_images = saved > lineup->saved_images ? saved : lineup->saved_images;
    lineup->has_subsets |= entry->is_fast;
    lineup->has_fft |= has_fft;
    lineup->needs_lipschitz |= ogmct_steps_by_lipschitz(task, entry);
    lineup->iterates |= plan->iterations > 0;
    lineup->converges &= plan->iterations == 0 || plan->tolerance > 0;
}

static void add_solves(const ogmct_value *betas, const ogmct_entry *entry, ogmct_lineup *lineup)
{
    bool is_swept = betas->count > 1 && !entry->is_direct;
    for (size_t beta = 0; beta < (is_swept ? betas->count : 1); beta++) {
        ogmct_solve *solve = &lineup->solves[lineup->solve_count++];
        *solve = (ogmct_solve){entry, entry->name, beta, is_swept};
        if (is_swept)
            snprintf(solve->label.text, sizeof solve->label.text, "%s.beta-%s", entry->name.text,
                     ogmct_exact_text(betas->items[beta]).text);
    }
}

bool ogmct_plan_lineup(ogmct_task *task, ogmct_lineup *lineup)
{
    const ogmct_value *list = &task->settings.of[OGMCT_SOLVER_METHODS].value,
                      *betas = &task->settings.of[OGMCT_PENALTY_BETA].value;
    *lineup = (ogmct_lineup){.solves = ogmct_allocate(list->count * (betas->count + 1),
                                                      sizeof(ogmct_solve), task->error),
                             .converges = true};
    if (!lineup->solves)
        return false;
    for (; lineup->count < list->count; lineup->count++) {
        ogmct_entry *entry = &lineup->entries[lineup->count];
        entry->name =
            ogmct_word_at(ogmct_key_info_of(OGMCT_SOLVER_METHODS), (int)list->items[lineup->count]);
        if (!plan_method(task, lineup, entry))
            return false;
        add_appetite(task, entry, lineup->count + 1 == list->count, lineup);
        add_solves(betas, entry, lineup);
    }
    return true;
}

void ogmct_lineup_release(ogmct_lineup *lineup)
{
    free(lineup->h.values);
    free(lineup->solves);
}

ogmct_box ogmct_box_of(const ogmct_task *task, const unsigned char *is_free)
{
    const ogmct_settings *settings = &task->settings;
    double low = ogmct_is(settings, OGMCT_IMAGE_MIN, "none")
                     ? -INFINITY
                     : ogmct_number_of(settings, OGMCT_IMAGE_MIN);
    double high = ogmct_is(settings, OGMCT_IMAGE_MAX, "none")
                      ? INFINITY
                      : ogmct_number_of(settings, OGMCT_IMAGE_MAX);
    /* Rounded inwards, so that the image keeps the bounds as they were given. */
    return (ogmct_box){(float)low < low ? nextafterf((float)low, INFINITY) : (float)low,
                       (float)high > high ? nextafterf((float)high, -INFINITY) : (float)high,
                       is_free};
}
