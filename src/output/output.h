/* The last step: a run's solutions become images, logs, the summary and the report. */
#ifndef OGMCT_OUTPUT_OUTPUT_H
#define OGMCT_OUTPUT_OUTPUT_H

#include "io/system/lock.h"
#include "output/cuts.h"
#include "output/options.h"
#include "output/run_summary.h"

/* What the plots and the report show of one solve. */
typedef struct {
    ogmct_cost_log log;
    ogmct_cuts cuts;
    float *residual; /* of one row */
    ogmct_value_scale stored;
} ogmct_record;

typedef struct {
    ogmct_context *context;
    const ogmct_output_options *options;
    const ogmct_method_list *methods;
    const ogmct_calibration *calibration;
    ogmct_lock lock;
    ogmct_run_summary summary;
    ogmct_record *records; /* for each solve */
    float *sinogram;       /* the row of their residuals */
} ogmct_output;

/* The caller sets the first four fields, and zeroes the rest. On failure too, `output` is to be
 * released. */
bool ogmct_output_start(ogmct_output *output);
void ogmct_output_release(ogmct_output *output);

/* Makes sure that every file can be written, for the grid as far as it is known, and keeps other
 * runs out of the directory. */
bool ogmct_output_reserve(ogmct_output *output);

ogmct_output_memory ogmct_output_bytes(const ogmct_output *output);

/* After each solution the directory describes its own images, however the run ends. Only the report
 * waits for the last. */
ogmct_receiver ogmct_output_receiver(ogmct_output *output);

/* The table of results, and which files are where. */
bool ogmct_output_print(const ogmct_output *output, FILE *printout);

#endif
