#include "base/memory.h"
#include "base/utf8.h"
#include "io/input.h"
#include "job/commands.h"
#include "report/comparison_table.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The file's name without ".csv"; with its folder too, if another log has that name. */
static char *label_of(const ogmct_task *task, size_t log)
{
    const char *path = task->operands[log], *label = ogmct_base_name(path);
    for (size_t other = 0; other < task->operand_count; other++)
        if (other != log &&
            strcmp(ogmct_base_name(task->operands[other]), ogmct_base_name(path)) == 0)
            label = path;
    size_t length = strlen(label);
    length -= length > 4 && strcasecmp(label + length - 4, ".csv") == 0 ? 4 : 0;
    char *copy = ogmct_format(task->error, "%.*s", (int)length, label);
    if (copy)
        ogmct_make_printable(copy);
    return copy;
}

static bool find_minimum(ogmct_task *task, ogmct_convergence *convergence)
{
    const ogmct_settings *settings = &task->settings;
    if (ogmct_is(settings, OGMCT_COMPARE_MINIMUM, "auto")) {
        convergence->minimum = ogmct_estimate_minimum(convergence->curves, convergence->count);
        return true;
    }
    convergence->minimum =
        (ogmct_minimum){ogmct_number_of(settings, OGMCT_COMPARE_MINIMUM), "It was given."};
    double least = ogmct_least_cost(convergence->curves, convergence->count);
    return convergence->minimum.value <= least ||
           ogmct_warn(task, "compare.minimum is above the least cost in the logs, %.9g", least);
}

static bool compare_curves(ogmct_task *task, ogmct_curve *curves)
{
    for (size_t i = 0; i < task->operand_count; i++) {
        curves[i].label = label_of(task, i);
        if (!curves[i].label ||
            !ogmct_cost_log_read(task->operands[i], &curves[i].log, task->error))
            return false;
    }
    ogmct_convergence convergence = {.curves = curves, .count = task->operand_count};
    if (!ogmct_reserve_output(task, "convergence", ".svg") || !find_minimum(task, &convergence) ||
        !ogmct_write_output(task, "convergence", ".svg", ogmct_convergence_plot, &convergence))
        return false;
    ogmct_comparison_table(task->printout, &convergence);
    return ogmct_print_outputs(task, "convergence.svg");
}

bool ogmct_command_compare(ogmct_task *task)
{
    if (task->operand_count == 0)
        return ogmct_reject(task->error, "there is no log to compare");
    ogmct_curve *curves = ogmct_allocate(task->operand_count, sizeof *curves, task->error);
    bool is_done = curves && compare_curves(task, curves);
    for (size_t i = 0; curves && i < task->operand_count; i++) {
        free(curves[i].label);
        free(curves[i].log.rows);
    }
    free(curves);
    return is_done;
}
