#include "report/summary.h"

#include <jansson.h>
#include <math.h>

static json_t *number(double value)
{
    return isfinite(value) ? json_real(value) : json_null();
}

static json_t *method_object(const ogmct_result *result)
{
    return json_pack("{sI so so so so ss}", "iterations", (json_int_t)result->iterations, "passes",
                     number(result->passes), "seconds", number(result->seconds), "cost",
                     number(result->cost), "error", number(result->error), "stop", result->stop);
}

bool ogmct_summary_json(FILE *stream, const void *content, ogmct_error *error)
{
    const ogmct_summary *summary = content;
    json_t *warnings = json_array(), *methods = json_object();
    int failures = 0;
    for (size_t i = 0; i < summary->warning_count; i++)
        failures += json_array_append_new(warnings, json_string(summary->warnings[i]));
    for (size_t i = 0; i < summary->result_count; i++)
        failures += json_object_set_new(methods, summary->results[i].method,
                                        method_object(&summary->results[i]));

    json_t *root = json_pack(
        "{ss ss si so so so so so so so so so}", "version", summary->version, "kernel",
        summary->kernel, "threads", summary->threads, "lipschitz", number(summary->lipschitz),
        "lipschitz_data", number(summary->lipschitz_data), "beta", number(summary->beta), "delta",
        number(summary->delta), "center", number(summary->center), "setup_passes",
        number(summary->setup_passes), "setup_seconds", number(summary->setup_seconds), "warnings",
        warnings, "methods", methods);
    bool is_written = root && failures == 0 && json_dumpf(root, stream, JSON_INDENT(2)) == 0;
    json_decref(root);
    fputc('\n', stream);
    return is_written || ogmct_fail(error, "cannot write the summary");
}

void ogmct_summary_table(FILE *stream, const ogmct_summary *summary)
{
    fprintf(stream, "%-10s %10s %14s %8s %8s\n", "method", "iterations", "cost", "error",
            "seconds");
    for (size_t i = 0; i < summary->result_count; i++) {
        const ogmct_result *result = &summary->results[i];
        char error[32] = "-";
        if (!isnan(result->error))
            snprintf(error, sizeof error, "%.2f%%", 100 * result->error);
        fprintf(stream, "%-10s %10zu %14.8g %8s %8.2f\n", result->method, result->iterations,
                result->cost, error, result->seconds);
    }
}
