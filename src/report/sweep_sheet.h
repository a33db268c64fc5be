/* sweep.svg: the middle slices of a sweep over β, side by side on one grey scale. */
#ifndef OGMCT_REPORT_SWEEP_SHEET_H
#define OGMCT_REPORT_SWEEP_SHEET_H

#include "report/picture.h"

typedef struct {
    const ogmct_exhibit *exhibits;
    size_t count;
} ogmct_sweep;

/* An ogmct_writer for an ogmct_sweep. */
bool ogmct_sweep_sheet(FILE *stream, const void *sweep, ogmct_error *error);

#endif
