/* sweep.svg: the images of a sweep over β, side by side on one grey scale. */
#ifndef OGMCT_REPORT_SWEEP_SHEET_H
#define OGMCT_REPORT_SWEEP_SHEET_H

#include "base/error.h"

#include <stdio.h>

typedef struct {
    const char *label; /* printable text */
    const float *slice;
} ogmct_exhibit;

typedef struct {
    const ogmct_exhibit *exhibits;
    size_t count, size; /* of the slices' side */
} ogmct_sweep;

/* An ogmct_writer for an ogmct_sweep. */
bool ogmct_sweep_sheet(FILE *stream, const void *sweep, ogmct_error *error);

#endif
