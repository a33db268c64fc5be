/* Rows of fields from a text file, as typed by hand or saved from a spreadsheet.
 *
 * Semicolons, tabs, spaces and commas all separate fields. But a comma between two digits is a
 * decimal mark if something else separates the fields of its row and the row has no point.
 * '#' starts a comment, unless it starts a spreadsheet's error, such as #DIV/0!. */
#ifndef OGMCT_IO_TEXT_TABLE_H
#define OGMCT_IO_TEXT_TABLE_H

#include "io/text/text.h"

typedef struct {
    ogmct_text text;
    char **fields;        /* of the current row, without quotes; an empty cell is "" */
    size_t count;         /* the last field is never empty */
    bool has_commas_only; /* nothing else separates fields in the row */
    bool ends_empty;      /* the row ends with an empty cell */
    char separator;       /* if the caller sets one, nothing else separates fields */
} ogmct_table;

/* On failure too, `table` is to be released. */
bool ogmct_table_open(ogmct_table *table, const char *path, ogmct_error *error);
void ogmct_table_release(ogmct_table *table);

/* Moves to the next row that has a field. At the end, `count` is 0. */
bool ogmct_table_next(ogmct_table *table, ogmct_error *error);

/* Where a comment starts, or else the line's end. */
char *ogmct_find_comment(char *line);

/* Makes a line the current row, and cuts it up. */
bool ogmct_table_split(ogmct_table *table, char *line, ogmct_error *error);

/* For tables in which empty cells only line things up. */
void ogmct_table_drop_empty(ogmct_table *table);

/* A field of the current row as a finite number; `what` names it in the error. */
bool ogmct_table_number(const ogmct_table *table, size_t field, const char *what, double *number,
                        ogmct_error *error);

/* Whether the current row has no number at all, nor an error in place of one. */
bool ogmct_is_heading(const ogmct_table *table);

/* Whether several values, `stride` apart, are 0, 1, 2 ... or 1, 2, 3 ..., as a column of indices
 * is. */
bool ogmct_counts_rows(const double *values, size_t count, size_t stride);

#endif
