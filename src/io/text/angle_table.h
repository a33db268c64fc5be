/* The angles in a table that has further columns, such as an index, a file name or a time. */
#ifndef OGMCT_IO_TEXT_ANGLE_TABLE_H
#define OGMCT_IO_TEXT_ANGLE_TABLE_H

#include "base/error.h"

#include <stddef.h>

/* What a list holds. */
typedef struct {
    const char *name, *one;   /* as in "angle" and "an angle" */
    const char *const *words; /* by which a heading names it; the last is NULL */
} ogmct_quantity;

extern const ogmct_quantity ogmct_angle, ogmct_air_level;

/* Takes the column that a heading names as the quantity or, failing that, the only one of numbers
 * that neither counts the rows nor stays the same. Returns the numbers, for the caller to free; or
 * NULL.
 */
double *ogmct_angle_table_read(const char *path, const ogmct_quantity *quantity, size_t *count,
                               ogmct_error *error);

/* Whether a line that starts with this field may be a heading. One that starts like a number, or
 * like one gone wrong, is data and gets no such excuse. */
bool ogmct_may_be_heading(const char *field);

/* Whether a column's name is one for that quantity. */
bool ogmct_names_quantity(const char *name, const ogmct_quantity *quantity);

void ogmct_drop_degree_sign(char *field);

#endif
