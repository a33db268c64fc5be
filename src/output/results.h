/* What a call leaves in memory for ogmct_job_result. */
#ifndef OGMCT_OUTPUT_RESULTS_H
#define OGMCT_OUTPUT_RESULTS_H

#include "ogmct.h"
#include "output/run_summary.h"

typedef struct {
    ogmct_result shown;
    ogmct_phrase label;
    float *image;
    ogmct_cost_log log;
} ogmct_held_result;

typedef struct {
    ogmct_held_result *items;
    size_t room, count; /* the second are complete */
} ogmct_results;

bool ogmct_results_reserve(ogmct_results *results, size_t room, ogmct_error *error);
void ogmct_results_release(ogmct_results *results);

/* Completes the next, whose image and log have been filled in. */
void ogmct_results_add(ogmct_results *results, const char *label, const char *stop,
                       ogmct_image_shape shape);

typedef struct {
    ogmct_context *context;
    ogmct_results *results;
    ogmct_run_summary *summary;
} ogmct_result_keeper;

/* An ogmct_receiver's `take`, for an ogmct_result_keeper: it completes the next from a solution. */
bool ogmct_keep_result(void *keeper, const ogmct_solution *solution);
ogmct_output_memory ogmct_results_bytes(const ogmct_method_list *methods, const ogmct_grid *grid);

#endif
