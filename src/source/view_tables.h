/* The table of each view's shift, in the raw detector's columns and rows. */
#ifndef OGMCT_SOURCE_VIEW_TABLES_H
#define OGMCT_SOURCE_VIEW_TABLES_H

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

/* What air reads in each view of the whole scan, as a line integral. */
typedef struct {
    float *of; /* NULL if nothing is to be taken from the views */
    size_t views;
    bool were_found; /* rather than given */
} ogmct_air_levels;

/* For the caller to free; or NULL. */
float *ogmct_read_air_levels(const ogmct_input *input, size_t views, ogmct_error *error);

/* An ogmct_writer for ogmct_air_levels. They read back to the last bit. */
bool ogmct_write_air_levels(FILE *stream, const void *levels, ogmct_error *error);

#endif
