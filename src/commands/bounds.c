/* The paper's worst-case bounds, with L = R = 1. */
#include "bounds/dual.h"
#include "bounds/worst_case.h"
#include "commands/commands.h"
#include "report/bounds_table.h"

#include "base/numeric.h"

#include <stdlib.h>

typedef struct {
    const char *name;
    const ogmct_method *method;
    ogmct_recipe recipe;
    bool is_at_y;
    double (*guarantee)(size_t n);
} subject;

static const subject subjects[] = {
    {"gm", &ogmct_gm, OGMCT_H_GM, false, ogmct_gm_guarantee},
    {"fgm-y", &ogmct_fgm1, OGMCT_H_FGM1, true, ogmct_fgm_y_guarantee},
    {"fgm-x", &ogmct_fgm1, OGMCT_H_FGM1, false, ogmct_fgm_x_guarantee},
    {"ogm", &ogmct_ogm1, OGMCT_H_OGM1, false, ogmct_ogm_guarantee}};

static bool is_on(const ogmct_task *task, ogmct_key key)
{
    return ogmct_number_of(&task->settings, key) != 0;
}

/* Adds (D)'s bound, if that is wanted and the row lacks it. */
static bool print_row(ogmct_task *task, ogmct_bounds_row row, const ogmct_coefficients *h)
{
    if (!ogmct_tell(task->context, OGMCT_EVENT_PROGRESS, "%s, N = %zu", row.method, row.n) ||
        (is_on(task, OGMCT_BOUNDS_SDP) && isnan(row.sdp) &&
         !ogmct_dual_bound(h, &row.sdp, task->error)))
        return false;
    ogmct_bounds_table_row(task->printout, &row, is_on(task, OGMCT_BOUNDS_CSV));
    return true;
}

static bool print_subject(ogmct_task *task, const subject *known, size_t n)
{
    ogmct_coefficients h;
    if (!ogmct_coefficients_generate(known->recipe, (ogmct_heavy_ball){0}, n, &h, task->error))
        return false;
    if (known->is_at_y)
        ogmct_coefficients_end_plainly(&h);
    ogmct_excess excess;
    bool is_done = ogmct_run_on_huber((ogmct_plan){.method = known->method, .iterations = n},
                                      ogmct_hardest_knee(&h), 1, &excess, task->error) &&
                   print_row(task,
                             (ogmct_bounds_row){known->name, n, 1 / known->guarantee(n),
                                                known->is_at_y ? excess.at_y : excess.at_x, NAN},
                             &h);
    free(h.values);
    return is_done;
}

/* Steps that are too short do worst on the Huber function, and those too long on the quadratic,
 * where they may well overflow. */
static bool print_custom(ogmct_task *task, const ogmct_coefficients *h, double sdp)
{
    ogmct_plan plan = {.method = &ogmct_fo, .iterations = h->n, .parameters.h = h};
    ogmct_excess on_huber, on_quadratic;
    bool is_finite = ogmct_run_on_huber(plan, ogmct_hardest_knee(h), 1, &on_huber, task->error) &&
                     ogmct_run_on_huber(plan, INFINITY, 1, &on_quadratic, task->error);
    double attained = is_finite ? ogmct_max(on_huber.at_x, on_quadratic.at_x) : INFINITY;
    return print_row(task, (ogmct_bounds_row){"custom", h->n, NAN, attained, sdp}, h);
}

static bool check_length(ogmct_task *task, size_t n)
{
    if (is_on(task, OGMCT_BOUNDS_OPTIMIZE) && n > OGMCT_LARGEST_OPTIMIZED_N)
        return ogmct_reject(task->error, "N is %zu, but the largest that --optimize takes is %d", n,
                            OGMCT_LARGEST_OPTIMIZED_N);
    return !is_on(task, OGMCT_BOUNDS_SDP) || n <= OGMCT_LARGEST_DUAL_N ||
           ogmct_reject(task->error, "N is %zu, but the largest that --sdp takes is %d", n,
                        OGMCT_LARGEST_DUAL_N);
}

/* A file fixes its own N, which is also the default for the other rows. */
static bool settle_lengths(ogmct_task *task, ogmct_coefficients *file)
{
    ogmct_settings *settings = &task->settings;
    bool optimizes = is_on(task, OGMCT_BOUNDS_OPTIMIZE);
    if ((optimizes || is_on(task, OGMCT_BOUNDS_SDP)) && !ogmct_can_solve_sdp(task->error))
        return false;
    if (optimizes && ogmct_text_of(settings, OGMCT_SOLVER_COEFFICIENTS))
        return ogmct_reject(task->error, "--optimize finds coefficients, so it takes none");
    if (optimizes && !ogmct_is_given(settings, OGMCT_BOUNDS_ITERATIONS))
        return ogmct_reject(task->error, "--optimize needs --iterations");
    if (ogmct_path_of(settings, OGMCT_SOLVER_COEFFICIENTS) &&
        (!ogmct_read_coefficients(task, 0, file) || !check_length(task, file->n) ||
         (!ogmct_is_given(settings, OGMCT_BOUNDS_ITERATIONS) &&
          !ogmct_settings_resolve_number(settings, OGMCT_BOUNDS_ITERATIONS, (double)file->n,
                                         task->error))))
        return false;
    const ogmct_value *lengths = &settings->of[OGMCT_BOUNDS_ITERATIONS].value;
    for (size_t i = 0; i < lengths->count; i++)
        if (!check_length(task, (size_t)lengths->items[i]))
            return false;
    return true;
}

/* The row for coefficients that are optimised, or generated for the method that is named. */
static bool print_generated(ogmct_task *task, size_t n, bool has_table)
{
    ogmct_coefficients h = {0};
    double sdp = NAN;
    bool is_done = true;
    if (is_on(task, OGMCT_BOUNDS_OPTIMIZE))
        is_done = ogmct_write_optimized(task, n, !has_table, &h, &sdp);
    else if (ogmct_word_of(&task->settings, OGMCT_SOLVER_COEFFICIENTS) != OGMCT_NO_WORD)
        is_done = ogmct_read_coefficients(task, n, &h);
    is_done = is_done && (!h.values || !has_table || print_custom(task, &h, sdp));
    free(h.values);
    return is_done;
}

bool ogmct_command_bounds(ogmct_task *task)
{
    const ogmct_value *lengths = &task->settings.of[OGMCT_BOUNDS_ITERATIONS].value;
    ogmct_coefficients file = {0};
    bool is_done = settle_lengths(task, &file);
    bool has_table = !is_on(task, OGMCT_BOUNDS_OPTIMIZE) || is_on(task, OGMCT_BOUNDS_CSV) ||
                     is_on(task, OGMCT_BOUNDS_SDP);
    if (has_table)
        ogmct_bounds_table_header(task->printout, is_on(task, OGMCT_BOUNDS_CSV));
    for (size_t method = 0; has_table && method < OGMCT_COUNT(subjects); method++)
        for (size_t i = 0; is_done && i < lengths->count; i++)
            is_done = print_subject(task, &subjects[method], (size_t)lengths->items[i]);
    for (size_t i = 0; is_done && i < lengths->count; i++)
        is_done = print_generated(task, (size_t)lengths->items[i], has_table);
    is_done = is_done && (!file.values || print_custom(task, &file, NAN));
    free(file.values);
    return is_done;
}
