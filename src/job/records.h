/* What a run reports besides its images and logs: the summary, the plots and the config. */
#ifndef OGMCT_JOB_RECORDS_H
#define OGMCT_JOB_RECORDS_H

#include "io/cost_log.h"
#include "job/setup.h"
#include "report/summary.h"

/* Of one solve. */
typedef struct {
    ogmct_phrase label;
    ogmct_cost_log log;
    ogmct_result result;
    float *slice; /* in a sweep, the middle one */
} ogmct_record;

typedef struct {
    ogmct_record *items;
    ogmct_result *results; /* theirs again, side by side */
    size_t count;
    double begun; /* seconds */
} ogmct_records;

/* Makes room for `most`, and starts the clock. On failure too, `records` is to be released. */
bool ogmct_records_start(ogmct_task *task, size_t most, ogmct_records *records);
void ogmct_records_release(ogmct_records *records);

ogmct_record *ogmct_records_begin(ogmct_records *records, ogmct_phrase label);

/* Writes the files, once the latest record is complete. `swept` is its image in a sweep, else NULL.
 */
bool ogmct_records_write(ogmct_task *task, ogmct_records *records, const ogmct_setup *setup,
                         const float *swept);

bool ogmct_records_print(ogmct_task *task, const ogmct_records *records);

#endif
