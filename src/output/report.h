/* What report.html and the previews show, beyond what a run has anyway. */
#ifndef OGMCT_OUTPUT_REPORT_H
#define OGMCT_OUTPUT_REPORT_H

#include "output/output.h"
#include "report/convergence_plot.h"

/* Writes a solution's preview, and finds the residual for its record. */
bool ogmct_inspect(ogmct_output *output, const ogmct_solution *solution, ogmct_record *record);

/* After the last solve it writes the page. Before that, it removes that of an earlier run. */
bool ogmct_update_report(const ogmct_output *output, const ogmct_summary *summary,
                         const ogmct_convergence *convergence);

/* The index of the one with the least cost. */
size_t ogmct_cheapest_result(const ogmct_summary *summary);

/* As ogmct_shift_plot takes them; with no columns if there are none. The caller frees the values.
 */
bool ogmct_picture_shifts(const ogmct_shifts *shifts, ogmct_picture *picture, ogmct_error *error);

/* The memory that the first two take while they work, and that each record keeps. */
double ogmct_report_bytes(const ogmct_calibration *calibration);
double ogmct_record_bytes(const ogmct_grid *grid);

#endif
