#include "output/results.h"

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

void ogmct_results_add(ogmct_results *results, const char *label, const char *stop,
                       ogmct_image_shape shape)
{
    ogmct_held_result *held = &results->items[results->count++];
    snprintf(held->label.text, sizeof held->label.text, "%s", label);
    held->shown = (ogmct_result){held->label.text,
                                 stop,
                                 held->image,
                                 shape.slices,
                                 shape.rows == shape.columns ? shape.rows : 0,
                                 OGMCT_LOG_HEADER,
                                 (const double *)held->log.rows,
                                 held->log.count,
                                 sizeof(ogmct_log_row) / sizeof(double),
                                 shape.rows,
                                 shape.columns};
}

ogmct_output_memory ogmct_results_bytes(const ogmct_method_list *methods, const ogmct_grid *grid)
{
    return (ogmct_output_memory){(double)methods->solve_count * ogmct_written_bytes(grid)};
}

bool ogmct_keep_result(void *keeper, const ogmct_solution *solution)
{
    const ogmct_result_keeper *into = keeper;
    ogmct_error *error = into->context->error;
    ogmct_held_result *held = &into->results->items[into->results->count];
    ogmct_image_shape shape = ogmct_written_shape(solution->image->slabs->grid);
    size_t pixels = shape.rows * shape.columns;
    held->image = ogmct_allocate(shape.slices, pixels * sizeof(float), error);
    bool is_kept = held->image && ogmct_log_writer_finish(solution->log, &held->log, error);
    for (size_t slice = 0; is_kept && slice < shape.slices; slice++)
        is_kept =
            ogmct_read_kept_slice(solution->image, slice, held->image + slice * pixels, error);
    if (!is_kept || !ogmct_run_summary_add(into->context, into->summary, solution))
        return false;
    ogmct_results_add(into->results, solution->solve->label.text,
                      into->summary->figures[into->results->count].stop, shape);
    return true;
}
