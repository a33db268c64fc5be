/* The table of ogmct compare: what each method takes to reach given accuracies. */
#ifndef OGMCT_REPORT_COMPARISON_TABLE_H
#define OGMCT_REPORT_COMPARISON_TABLE_H

#include "report/convergence_plot.h"

/* An accuracy is a part of the largest f - f* at the start. */
void ogmct_comparison_table(FILE *stream, const ogmct_convergence *convergence,
                            const double *accuracies, size_t count);

#endif
