/* convergence.svg: f - f* on a log axis, against iterations and against seconds. */
#ifndef OGMCT_REPORT_CONVERGENCE_PLOT_H
#define OGMCT_REPORT_CONVERGENCE_PLOT_H

#include "report/curve.h"

typedef struct {
    const ogmct_curve *curves;
    size_t count;
    ogmct_minimum minimum;
} ogmct_convergence;

/* An ogmct_writer for an ogmct_convergence. */
bool ogmct_convergence_plot(FILE *stream, const void *convergence, ogmct_error *error);

/* For a page, which may be too narrow for both: one half, and the text that says what f* is. */
void ogmct_convergence_panel(FILE *stream, const ogmct_convergence *plot, bool is_by_seconds);
void ogmct_explain_minimum(FILE *stream, const ogmct_convergence *plot);

#endif
