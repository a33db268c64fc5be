#include "base/memory.h"
#include "base/utf8.h"
#include "commands/commands.h"
#include "commands/reference.h"
#include "io/system/file.h"
#include "optim/method.h"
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

/* A log is named after its method, perhaps with more after a dot. */
static const ogmct_method *method_of(const char *path)
{
    char name[32];
    snprintf(name, sizeof name, "%.*s", (int)strcspn(ogmct_base_name(path), "."),
             ogmct_base_name(path));
    return ogmct_method_find(name);
}

static bool is_in_same_folder(const char *a, const char *b)
{
    size_t length = (size_t)(ogmct_base_name(a) - a);
    return b + length == ogmct_base_name(b) && strncmp(a, b, length) == 0;
}

/* Gives each curve its method's bound, and finds the cost of the reference image. */
static bool add_bounds(ogmct_task *task, ogmct_curve *curves, double *cost)
{
    ogmct_reference reference = {0};
    for (size_t i = 0; i < task->operand_count; i++) {
        const char *path = task->operands[i];
        if ((i == 0 || !is_in_same_folder(path, task->operands[i - 1])) &&
            !ogmct_measure_reference(task, path, &reference))
            return false;
        *cost = i == 0 ? reference.cost : *cost;
        if (!(fabs(reference.cost - *cost) <= 1e-4 * *cost))
            return ogmct_reject(task->error,
                                "%s and %s are of different problems: the reference costs %.6g in "
                                "one and %.6g in the other",
                                task->operands[0], path, *cost, reference.cost);
        curves[i].guarantee =
            method_of(path) && reference.is_plain ? method_of(path)->guarantee : NULL;
        curves[i].bound_scale = reference.lipschitz * reference.distance * reference.distance;
    }
    return true;
}

static bool find_minimum(ogmct_task *task, ogmct_curve *curves, ogmct_minimum *minimum)
{
    const ogmct_settings *settings = &task->settings;
    double least = ogmct_least_cost(curves, task->operand_count), reference_cost = NAN;
    if (ogmct_text_of(settings, OGMCT_COMPARE_REFERENCE) &&
        !add_bounds(task, curves, &reference_cost))
        return false;
    if (!ogmct_is(settings, OGMCT_COMPARE_MINIMUM, "auto")) {
        *minimum =
            (ogmct_minimum){ogmct_number_of(settings, OGMCT_COMPARE_MINIMUM), "It was given."};
        return minimum->value <= least ||
               ogmct_warn(task->context,
                          "compare.minimum is above the least cost in the logs, %.9g", least);
    }
    *minimum = ogmct_estimate_minimum(curves, task->operand_count);
    /* A reference that has gone no further than the logs would make the best curve plunge. */
    if (reference_cost < (least + minimum->value) / 2)
        *minimum = (ogmct_minimum){reference_cost, "It is the cost of the reference image."};
    return !(reference_cost > least * (1 + 1e-5)) ||
           ogmct_warn(task->context,
                      "compare.reference has not converged: it costs %.9g, and the logs reach %.9g",
                      reference_cost, least);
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
    if (!ogmct_reserve_output(ogmct_open_directory(task), "convergence", ".svg") ||
        !find_minimum(task, curves, &convergence.minimum) ||
        !ogmct_write_output(&task->output.directory, "convergence", ".svg", ogmct_convergence_plot,
                            &convergence))
        return false;
    const ogmct_value *accuracies = &task->settings.of[OGMCT_COMPARE_ACCURACIES].value;
    ogmct_comparison_table(task->printout, &convergence, accuracies->items, accuracies->count);
    return ogmct_print_outputs(&task->output.directory, task->printout, "convergence.svg");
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
