/* What a call leaves in memory for ogmct_job_result. */
#ifndef OGMCT_COMMANDS_RESULTS_H
#define OGMCT_COMMANDS_RESULTS_H

#include "io/text/cost_log.h"
#include "ogmct.h"
#include "settings/value.h"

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
void ogmct_results_add(ogmct_results *results, const char *label, const char *stop, size_t slices,
                       size_t size);

/* The word for `stop`. */
const char *ogmct_name_stop(bool is_direct, bool has_settled);

#endif
