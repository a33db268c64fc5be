/* What a run reports besides its images and logs: the summary, the plots and the config. */
#ifndef OGMCT_JOB_RECORDS_H
#define OGMCT_JOB_RECORDS_H

#include "io/cost_log.h"
#include "job/gallery.h"
#include "job/lineup.h"
#include "job/survey.h"
#include "report/summary.h"

/* Of one solve. */
typedef struct {
    ogmct_cost_log log;
    float *slice; /* in a sweep, the middle one */
} ogmct_record;

typedef struct {
    const ogmct_lineup *lineup;
    const ogmct_survey *survey;
    ogmct_record *items; /* for each solve */
    ogmct_result *results;
    size_t count; /* that are complete */
    double begun; /* seconds */
} ogmct_records;

/* Starts the clock. On failure too, `records` is to be released. */
bool ogmct_records_start(ogmct_task *task, const ogmct_lineup *lineup, const ogmct_survey *survey,
                         ogmct_records *records);
void ogmct_records_release(ogmct_records *records);

/* Completes the next record, and writes the files: so the directory describes its own images
 * however the run ends. */
bool ogmct_records_add(ogmct_task *task, ogmct_records *records, const ogmct_totals *totals,
                       ogmct_gallery *image);

bool ogmct_records_print(ogmct_task *task, const ogmct_records *records);

#endif
