#include "report/summary.h"

#include "base/numeric.h"
#include "report/json.h"

#include <string.h>

static json_t *method_object(const ogmct_figures *result)
{
    return json_pack("{sI so so so so so ss so* so*}", "iterations", (json_int_t)result->iterations,
                     "passes", ogmct_json_number(result->passes), "seconds",
                     ogmct_json_number(result->seconds), "cost", ogmct_json_number(result->cost),
                     "error", ogmct_json_number(result->error), "beta",
                     ogmct_json_number(result->beta), "stop", result->stop, "scale",
                     result->scale > 0 ? json_real(result->scale) : NULL, "offset",
                     result->scale > 0 ? json_real(result->offset) : NULL);
}

/* Like jansson's own functions, it returns other than 0 on failure. */
static int add_numbers(json_t *root, const ogmct_summary *summary)
{
    const struct {
        const char *key;
        double value;
    } numbers[] = {{"lipschitz", summary->lipschitz},
                   {"lipschitz_data", summary->lipschitz_data},
                   {"beta", summary->beta},
                   {"delta", summary->delta},
                   {"center", summary->center},
                   {"setup_passes", summary->setup_passes},
                   {"setup_seconds", summary->setup_seconds},
                   {"fit", summary->fit},
                   {"misfit", summary->misfit},
                   {"misfit_before", summary->misfit_before},
                   {"misfit_expected", summary->misfit_expected},
                   {"noise", summary->quality.noise},
                   {"resolution", summary->quality.resolution},
                   {"least_contrast", summary->quality.least_contrast},
                   {"spot_width", summary->quality.spot_width},
                   {"angle_range", summary->angle_range},
                   {"source_detector", summary->source_detector},
                   {"slant", summary->slant},
                   {"lag", summary->lag},
                   {"center_row", summary->center_row},
                   {"tilt", summary->tilt},
                   {"axis_tilt", summary->axis_tilt},
                   {"shift_columns", summary->shift_columns},
                   {"shift_rows", summary->shift_rows},
                   {"shift_degrees", summary->shift_degrees},
                   {"air", summary->air},
                   {"rings", summary->rings},
                   {"hardening", summary->hardening},
                   {"margin", summary->margin}};
    int failures = 0;
    for (size_t i = 0; i < OGMCT_COUNT(numbers); i++)
        failures += json_object_set_new(root, numbers[i].key, ogmct_json_number(numbers[i].value));
    return failures;
}

bool ogmct_summary_json(FILE *stream, const void *content, ogmct_error *error)
{
    const ogmct_summary *summary = content;
    json_t *corrections = json_array(), *warnings = json_array(), *methods = json_object();
    int failures = 0;
    for (ogmct_correction i = 0; i < OGMCT_CORRECTION_COUNT; i++)
        if (summary->corrections[i])
            failures += json_array_append_new(corrections, json_string(ogmct_correction_name(i)));
    for (size_t i = 0; i < summary->warning_count; i++)
        failures += json_array_append_new(warnings, json_string(summary->warnings[i]));
    for (size_t i = 0; i < summary->result_count; i++)
        failures += json_object_set_new(methods, summary->results[i].method,
                                        method_object(&summary->results[i]));

    json_t *root =
        json_pack("{ss ss ss si sI sI}", "version", summary->version, "kernel", summary->kernel,
                  "device", summary->device, "threads", summary->threads, "ranks",
                  (json_int_t)summary->ranks, "slabs", (json_int_t)summary->slabs);
    failures += add_numbers(root, summary);
    failures += json_object_set_new(
        root, "direction",
        json_string(summary->corrections[OGMCT_CORRECTS_DIRECTION] ? "reversed" : "given"));
    static const char *const outcomes[] = {"unchecked", "fits", "hardening", "poor"};
    failures += json_object_set_new(root, "verdict", json_string(outcomes[summary->outcome]));
    failures += json_object_set_new(root, "corrections", corrections);
    failures += json_object_set_new(root, "warnings", warnings);
    failures += json_object_set_new(root, "methods", methods);
    return ogmct_json_write(stream, root, error) &&
           (failures == 0 || ogmct_fail(error, "out of memory"));
}

void ogmct_summary_table(FILE *stream, const ogmct_figures *results, size_t count)
{
    int width = 10;
    for (size_t i = 0; i < count; i++)
        width = (int)strlen(results[i].method) > width ? (int)strlen(results[i].method) : width;
    fprintf(stream, "%-*s %10s %14s %8s %8s\n", width, "method", "iterations", "cost", "error",
            "seconds");
    for (const ogmct_figures *result = results; result < results + count; result++) {
        char error[32] = "-";
        if (!isnan(result->error))
            snprintf(error, sizeof error, "%.2f%%", 100 * result->error);
        fprintf(stream, "%-*s %10zu %14.8g %8s %8.2f\n", width, result->method, result->iterations,
                result->cost, error, result->seconds);
    }
}
