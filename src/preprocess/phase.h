/* Loads rows through Paganin's filter, which takes in the rows around them, selected or not. */
#ifndef OGMCT_PREPROCESS_PHASE_H
#define OGMCT_PREPROCESS_PHASE_H

#include "source/scan.h"

/* Rejects options that are incomplete. The scan's layout is known. */
bool ogmct_check_phase(ogmct_context *context, const ogmct_scan *scan);

/* As ogmct_read_raw_rows and ogmct_finish_cleaning, with the filter after the removal of stripes,
 * which it would smear. On failure too, `raw` is to be released. */
bool ogmct_retrieve_phase(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                          ogmct_measurements *raw);

/* Sets the scan's `filtered_noise`, from raw rows, which it spoils. */
bool ogmct_foresee_noise(ogmct_scan *scan, const ogmct_measurements *raw, ogmct_error *error);

/* The most memory that it takes besides the result. */
double ogmct_phase_bytes(const ogmct_scan *scan, double rows);

#endif
