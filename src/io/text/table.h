/* The one reader of tables, as they are typed by hand or saved from a spreadsheet.
 *
 * In each line, the first of semicolon, tab, comma and space that it has separates the cells.
 * Numbers within one cell are parted too. '#' starts a comment, unless it starts a spreadsheet's
 * error, such as #DIV/0!. */
#ifndef OGMCT_IO_TEXT_TABLE_H
#define OGMCT_IO_TEXT_TABLE_H

#include "io/text/text.h"

typedef struct {
    char **cells; /* without quotes; an empty one is "" */
    size_t count; /* at least 1 */
    size_t line;
    char separator;
    bool is_comment;    /* all of the line is one; it may still be a heading */
    bool may_be_number; /* it is two cells such as 12,5, whose comma could be a decimal mark */
} ogmct_table_row;

typedef struct {
    ogmct_text text;
    ogmct_table_row *rows; /* those that have anything in them */
    size_t count;
} ogmct_table;

/* On failure too, `table` is to be released. */
bool ogmct_table_read(ogmct_table *table, const char *path, ogmct_error *error);
void ogmct_table_release(ogmct_table *table);

/* For rows in which empty cells only line things up. */
void ogmct_drop_empty_cells(ogmct_table_row *row);

/* Makes one cell of a row that `may_be_number`. */
void ogmct_join_decimal_comma(ogmct_table_row *row);

/* "" beyond the row's end. */
static inline const char *ogmct_cell_at(const ogmct_table_row *row, size_t column)
{
    return column < row->count ? row->cells[column] : "";
}

/* A cell as a finite number; `what` names it in the error. */
bool ogmct_cell_number(const ogmct_table *table, const ogmct_table_row *row, size_t column,
                       const char *what, double *number, ogmct_error *error);

/* Whether a cell starts as a number does, or is one gone wrong, such as nan or #N/A. */
bool ogmct_is_meant_as_number(const char *cell);

/* How many of a row's cells are. A heading has none. */
size_t ogmct_count_numbers(const ogmct_table_row *row);

/* Records an error in that row, and is false. */
#define ogmct_reject_row(table, row, error, ...)                                                   \
    (ogmct_error_set(error, true, __VA_ARGS__),                                                    \
     ogmct_error_prefix(error, "%s:%zu: ", (table)->text.path, (row)->line), false)

#endif
