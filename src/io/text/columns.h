/* Finds the columns of numbers that are wanted in a table, under any titles and among any others.
 */
#ifndef OGMCT_IO_TEXT_COLUMNS_H
#define OGMCT_IO_TEXT_COLUMNS_H

#include "base/error.h"

#include <stddef.h>

enum { OGMCT_MOST_WANTED = 12 };

typedef struct {
    const char *what;  /* for messages, as in "an angle" */
    const char *label; /* a heading to suggest */
    const char *names; /* an extended regular expression for its headings, in any case */
} ogmct_column;

typedef struct {
    const char *plural;     /* as in "angles" */
    size_t required, count; /* the later ones may be missing, and are then 0 */
    bool may_count_rows;    /* 0, 1, 2 ... is a likely value, and not only an index */
    ogmct_column columns[OGMCT_MOST_WANTED];
    size_t extras; /* so many of the last are taken only if a heading names them */
} ogmct_table_form;

/* Takes the columns that a heading names. With no such heading, it takes those of numbers in order,
 * less an index; and for a single one, less those that stay the same. That one may also be written
 * as a row. Returns [row][form's column], for the caller to free; or NULL. */
double *ogmct_read_columns(const char *path, const ogmct_table_form *form, size_t *rows,
                           ogmct_error *error);

#endif
