/* What a run reports besides its images and logs: the summary, the plots and the config. */
#ifndef OGMCT_OUTPUT_RUN_SUMMARY_H
#define OGMCT_OUTPUT_RUN_SUMMARY_H

#include "calibrate/calibration.h"
#include "io/text/cost_log.h"
#include "output/cuts.h"
#include "report/summary.h"
#include "solve/method_list.h"
#include "volume/checkpoint.h"

/* Of one solve. */
typedef struct {
    ogmct_cost_log log;
    ogmct_cuts cuts;
    float *residual; /* of the row that the report shows */
} ogmct_record;

typedef struct {
    const ogmct_lineup *lineup;
    const ogmct_survey *survey;
    ogmct_record *items; /* for each solve */
    ogmct_figures *results;
    size_t count;    /* that are complete */
    double begun;    /* seconds */
    float *sinogram; /* that row */
} ogmct_records;

/* Starts the clock. On failure too, `records` is to be released. */
bool ogmct_records_start(ogmct_task *task, const ogmct_lineup *lineup, const ogmct_survey *survey,
                         ogmct_records *records);
void ogmct_records_release(ogmct_records *records);

/* Completes the next record. */
bool ogmct_records_add(ogmct_task *task, ogmct_records *records, const ogmct_totals *totals);

/* As of the latest record, whose totals these are. */
ogmct_summary ogmct_summary_of(const ogmct_task *task, const ogmct_records *records,
                               const ogmct_totals *totals, size_t slabs);

/* To be called after each record, so that the directory describes its own images however the run
 * ends. Only the report waits for the last. */
bool ogmct_records_write(ogmct_task *task, const ogmct_records *records,
                         const ogmct_summary *summary);

bool ogmct_records_print(ogmct_task *task, const ogmct_records *records);

#endif
