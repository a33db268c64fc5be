/* A text file of angles or levels, in one row, one column or a column of a table, after any lines
 * of heading.
 */
#ifndef OGMCT_IO_TEXT_ANGLE_LIST_H
#define OGMCT_IO_TEXT_ANGLE_LIST_H

#include "base/error.h"
#include "io/text/angle_table.h"

#include <stddef.h>

/* Returns the numbers as written, for the caller to free; or NULL. */
double *ogmct_angle_list_read(const char *path, const ogmct_quantity *quantity, size_t *count,
                              ogmct_error *error);

#endif
