/* Reads rows of a scan, or simulates them, and turns the readings into line integrals. */
#ifndef OGMCT_PREPROCESS_FLAT_FIELD_H
#define OGMCT_PREPROCESS_FLAT_FIELD_H

#include "source/scan.h"

/* Overwrites the sinograms of those rows of the detector, with NaN for each bad reading, and starts
 * their tallies. The first call settles the scan's exposure. */
bool ogmct_read_line_integrals(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                               float *sinograms);

/* The stored values of those rows, from a stack that has the scan's shape. */
bool ogmct_read_sinograms(ogmct_context *context, const ogmct_scan *scan, ogmct_dataset *stack,
                          ogmct_selection rows, float *sinograms);

#endif
