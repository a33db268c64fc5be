/* The commands that write step coefficients: those of a named method, or the optimised ones. */
#include "bounds/dual.h"
#include "commands/commands.h"
#include "io/text/triangle_file.h"

#include <stdlib.h>

typedef struct {
    ogmct_coefficients h;
    double bound; /* 0 unless they were optimised */
} listing;

static bool write_listing(FILE *stream, const void *content, ogmct_error *error)
{
    (void)error;
    const listing *list = content;
    fprintf(stream, "# Step coefficients for N = %zu: row i is h(i,0) ... h(i,i-1).\n", list->h.n);
    if (list->bound > 0)
        fprintf(stream, "# They solve (RD), whose bound is %.9g L R^2.\n", list->bound);
    ogmct_triangle_write(stream, list->h.values, list->h.n);
    return true;
}

bool ogmct_read_coefficients(const ogmct_task *task, size_t n, ogmct_coefficients *h)
{
    ogmct_coefficient_options options = ogmct_solver_options_of(&task->settings).coefficients;
    return ogmct_load_coefficients(&options, n, h, task->error);
}

bool ogmct_command_coefficients(ogmct_task *task)
{
    const ogmct_settings *settings = &task->settings;
    const ogmct_value *lengths = &settings->of[OGMCT_BOUNDS_ITERATIONS].value;
    if (!ogmct_settings_set(&task->settings, OGMCT_SOLVER_COEFFICIENTS, task->operands[0], "",
                            task->error))
        return false;
    if (ogmct_word_of(settings, OGMCT_SOLVER_COEFFICIENTS) == OGMCT_NO_WORD)
        return ogmct_reject(task->error, "there are no coefficients for '%s'; choose from %s",
                            task->operands[0], ogmct_key_info_of(OGMCT_SOLVER_COEFFICIENTS)->words);
    if (lengths->count != 1)
        return ogmct_reject(task->error,
                            "coefficients are for one number of iterations: give --iterations N");
    listing list = {0};
    bool is_done = ogmct_read_coefficients(task, (size_t)lengths->items[0], &list.h) &&
                   write_listing(task->printout, &list, task->error);
    free(list.h.values);
    return is_done;
}

bool ogmct_write_optimized(ogmct_task *task, size_t n, bool is_printed, ogmct_coefficients *h,
                           double *bound)
{
    char stem[48];
    snprintf(stem, sizeof stem, "coefficients-%zu", n);
    return ogmct_reserve_output(ogmct_open_directory(task), stem, ".txt") &&
           ogmct_note(task->context, "solving (RD) for N = %zu, into %s/%s.txt", n,
                      ogmct_text_of(&task->settings, OGMCT_OUTPUT_DIRECTORY), stem) &&
           ogmct_optimize_coefficients(n, h, bound, task->error) &&
           ogmct_write_output(&task->output.directory, stem, ".txt", write_listing,
                              &(listing){*h, *bound}) &&
           (!is_printed || write_listing(task->printout, &(listing){*h, *bound}, task->error));
}
