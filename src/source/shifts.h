/* The table of each view's shift, in the raw detector's columns and rows. */
#ifndef OGMCT_SOURCE_SHIFTS_H
#define OGMCT_SOURCE_SHIFTS_H

#include "geometry/geometry.h"
#include "io/input.h"

#include <stdio.h>

typedef struct {
    ogmct_shift *of; /* for each view of the whole scan; NULL if none has moved */
    size_t views;
} ogmct_shifts;

/* A line, or an array's row, has a view's shift in columns, and then may have that in rows. The
 * caller sets `views`, and frees the shifts, on failure too. */
bool ogmct_read_shifts(const ogmct_input *source, ogmct_shifts *shifts, ogmct_error *error);

/* An ogmct_writer for ogmct_shifts. They read back to the last bit. */
bool ogmct_write_shifts(FILE *stream, const void *shifts, ogmct_error *error);

#endif
