/* A method's cost log: a CSV file with a row for each iteration. */
#ifndef OGMCT_IO_TEXT_COST_LOG_H
#define OGMCT_IO_TEXT_COST_LOG_H

#include "base/error.h"

#include <stdio.h>

/* docs/outputs.md says what each means. NaN stands for an empty cell. */
typedef struct {
    double iteration, passes, seconds, cost, cost_x, data, penalty, gradient_norm, error;
} ogmct_log_row;

typedef struct {
    ogmct_log_row *rows;
    size_t count;
} ogmct_cost_log;

#define OGMCT_LOG_HEADER "iteration,passes,seconds,cost,cost_x,data,penalty,gradient_norm,error"

/* Adds a row to a log in memory. */
bool ogmct_cost_log_append(ogmct_cost_log *log, const ogmct_log_row *row, ogmct_error *error);

void ogmct_cost_log_write_row(FILE *stream, const ogmct_log_row *row);

/* The next line of a file that those two wrote; false at its end. */
bool ogmct_cost_log_reread_row(FILE *stream, ogmct_log_row *row);

/* Finds the columns by name; only iteration, seconds and cost must be there. The caller frees the
 * rows, on failure too. */
bool ogmct_cost_log_read(const char *path, ogmct_cost_log *log, ogmct_error *error);

#endif
