/* What report.html and the previews show, beyond what a run has anyway. */
#ifndef OGMCT_OUTPUT_REPORT_H
#define OGMCT_OUTPUT_REPORT_H

#include "output/image_writer.h"
#include "output/run_summary.h"
#include "problem/problem.h"
#include "report/convergence_plot.h"

static inline bool ogmct_wants_report(const ogmct_task *task)
{
    return ogmct_count_of(&task->settings, OGMCT_OUTPUT_REPORT);
}

/* For the latest record: writes its preview, and finds its residual. `setup` is a slab in memory.
 */
bool ogmct_inspect(ogmct_task *task, ogmct_records *records, const ogmct_setup *setup,
                   ogmct_gallery *image);

/* After the last record it writes the page. Before that, it removes that of an earlier run. */
bool ogmct_update_report(ogmct_task *task, const ogmct_records *records,
                         const ogmct_summary *summary, const ogmct_convergence *convergence);

/* The memory that those two take while they work, and that each record keeps. */
double ogmct_report_bytes(const ogmct_survey *survey);
double ogmct_record_bytes(const ogmct_survey *survey);

#endif
