#include "job/lineup.h"

#include "base/memory.h"
#include "job/steps.h"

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

static bool plan_method(ogmct_task *task, ogmct_lineup *lineup, const char *name, ogmct_plan *plan)
{
    const ogmct_settings *settings = &task->settings;
    if (strcmp(name, "auto") == 0)
        return ogmct_reject_setting(settings, OGMCT_SOLVER_METHODS, task->error,
                                    "can have auto only alone");
    if (strcmp(name, "fbp") == 0)
        return true;
    *plan = (ogmct_plan){.method = ogmct_method_find(name),
                         .iterations = ogmct_count_of(settings, OGMCT_SOLVER_ITERATIONS),
                         .tolerance = ogmct_number_of(settings, OGMCT_SOLVER_TOLERANCE),
                         .parameters.heavy_ball = ogmct_heavy_ball_of(settings)};
    lineup->is_iterative = true;
    return plan->method != &ogmct_fo || plan_fo(task, lineup, plan);
}

bool ogmct_plan_lineup(ogmct_task *task, ogmct_lineup *lineup)
{
    *lineup = (ogmct_lineup){0};
    ogmct_settings *settings = &task->settings;
    if (ogmct_is(settings, OGMCT_SOLVER_METHODS, "auto") &&
        !ogmct_settings_resolve(settings, OGMCT_SOLVER_METHODS, "ogm1", task->error))
        return false;
    const ogmct_value *list = &settings->of[OGMCT_SOLVER_METHODS].value;
    for (size_t i = 0; i < list->count; i++, lineup->count++) {
        ogmct_plan *plan = &lineup->plans[i];
        lineup->names[i] =
            ogmct_word_at(ogmct_key_info_of(OGMCT_SOLVER_METHODS), (int)list->items[i]);
        if (!plan_method(task, lineup, lineup->names[i].text, plan))
            return false;
        size_t extra = ogmct_extra_arrays(plan->method, plan->iterations);
        lineup->extra_images = extra > lineup->extra_images ? extra : lineup->extra_images;
    }
    return true;
}

void ogmct_lineup_release(ogmct_lineup *lineup)
{
    free(lineup->h.values);
}
