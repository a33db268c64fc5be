/* Shifts, in the raw detector's columns and rows, and levels of air: for each view of the whole
 * scan. */
#ifndef OGMCT_SOURCE_VIEW_TABLES_H
#define OGMCT_SOURCE_VIEW_TABLES_H

#include "geometry/geometry.h"
#include "io/input.h"
#include "io/text/forms.h"

#include <stdio.h>

typedef struct {
    ogmct_shift *of; /* NULL if no view has moved */
    size_t views;
} ogmct_shifts;

/* What air reads, as a line integral. */
typedef struct {
    float *of; /* NULL if nothing is to be taken from the views */
    size_t views;
    bool were_found; /* rather than given */
} ogmct_air_levels;

/* For the caller to free; or NULL. */
ogmct_shift *ogmct_read_shifts(const ogmct_input *input, size_t views, ogmct_error *error);
float *ogmct_read_air_levels(const ogmct_input *input, size_t views, ogmct_error *error);

/* An ogmct_writer for each. They read back to the last bit. */
bool ogmct_write_shifts(FILE *stream, const void *shifts, ogmct_error *error);
bool ogmct_write_air_levels(FILE *stream, const void *levels, ogmct_error *error);

#endif
