/* The table of ogmct bounds, aligned for reading or as CSV. */
#ifndef OGMCT_REPORT_BOUNDS_TABLE_H
#define OGMCT_REPORT_BOUNDS_TABLE_H

#include <stdbool.h>
#include <stdio.h>

/* NaN stands for a figure that there is none of. */
typedef struct {
    const char *method;
    size_t n;
    double bound, attained, sdp;
} ogmct_bounds_row;

void ogmct_bounds_table_header(FILE *stream, bool is_csv);
void ogmct_bounds_table_row(FILE *stream, const ogmct_bounds_row *row, bool is_csv);

#endif
