/* The table of what air reads in each view, which is taken from all its line integrals. */
#ifndef OGMCT_PREPROCESS_AIR_LEVELS_H
#define OGMCT_PREPROCESS_AIR_LEVELS_H

#include "source/scan.h"

/* Reads prepare.levels, if that is a file. The scan's layout is known. */
bool ogmct_open_levels(ogmct_scan *scan, ogmct_error *error);

/* From so many rows of line integrals, if the scan has any. */
void ogmct_subtract_levels(const ogmct_scan *scan, size_t rows, float *sinograms);

/* As ogmct_read_line_integrals, less the levels. If those are to be found, the first call finds
 * them, in its rows. */
bool ogmct_read_levelled(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                         float *sinograms);

/* An ogmct_writer for ogmct_air_levels. They read back to the last bit. */
bool ogmct_write_levels(FILE *stream, const void *levels, ogmct_error *error);

#endif
