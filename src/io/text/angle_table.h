/* The angles in a table that has further columns, such as an index, a file name or a time. */
#ifndef OGMCT_IO_TEXT_ANGLE_TABLE_H
#define OGMCT_IO_TEXT_ANGLE_TABLE_H

#include "base/error.h"

#include <stddef.h>

/* Takes the column that a heading names as the angle or, failing that, the only one of numbers that
 * neither counts the rows nor stays the same. Returns the numbers, for the caller to free; or NULL.
 */
double *ogmct_angle_table_read(const char *path, size_t *count, ogmct_error *error);

/* Whether a line that starts with this field may be a heading. One that starts like a number, or
 * like one gone wrong, is data and gets no such excuse. */
bool ogmct_may_be_heading(const char *field);

/* Whether a column's name is one for the angle. */
bool ogmct_names_angle(const char *name);

void ogmct_drop_degree_sign(char *field);

#endif
