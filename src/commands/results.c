#include "commands/results.h"

#include "base/memory.h"

#include <stdlib.h>

bool ogmct_results_reserve(ogmct_results *results, size_t room, ogmct_error *error)
{
    results->items = ogmct_allocate(room, sizeof *results->items, error);
    results->room = results->items ? room : 0;
    return results->items != NULL;
}

void ogmct_results_release(ogmct_results *results)
{
    for (size_t i = 0; i < results->room; i++) {
        free(results->items[i].image);
        free(results->items[i].log.rows);
    }
    free(results->items);
    *results = (ogmct_results){0};
}

void ogmct_results_add(ogmct_results *results, const char *label, const char *stop, size_t slices,
                       size_t size)
{
    ogmct_held_result *held = &results->items[results->count++];
    snprintf(held->label.text, sizeof held->label.text, "%s", label);
    held->shown = (ogmct_result){held->label.text,
                                 stop,
                                 held->image,
                                 slices,
                                 size,
                                 OGMCT_LOG_HEADER,
                                 (const double *)held->log.rows,
                                 held->log.count,
                                 sizeof(ogmct_log_row) / sizeof(double)};
}

const char *ogmct_name_stop(bool is_direct, bool has_settled)
{
    return is_direct ? "direct" : has_settled ? "tolerance" : "iterations";
}
