/* The figures of a run, as its solves finish. */
#ifndef OGMCT_OUTPUT_RUN_SUMMARY_H
#define OGMCT_OUTPUT_RUN_SUMMARY_H

#include "report/summary.h"
#include "volume/volume.h"

typedef struct {
    const ogmct_calibration *calibration;
    ogmct_figures *figures; /* for each solve; the owner frees them */
    size_t count, slabs;    /* the first are complete */
    ogmct_totals latest;
    double least_data_term;
    ogmct_quality quality;
    double begun; /* seconds */
} ogmct_run_summary;

/* Starts the clock. Borrows the calibration, which is still to come. */
bool ogmct_run_summary_start(ogmct_run_summary *summary, size_t solves,
                             const ogmct_calibration *calibration, ogmct_error *error);

/* With the first solve, it measures the quality. Warns of a solve that ran out of iterations. */
bool ogmct_run_summary_add(ogmct_context *context, ogmct_run_summary *summary,
                           const ogmct_solution *solution);

/* As of the latest solve. */
ogmct_summary ogmct_summary_of(const ogmct_context *context, const ogmct_run_summary *summary);

/* The word for why a method stopped. */
const char *ogmct_name_stop(bool is_direct, bool has_settled);

#endif
