/* Loads rows through Paganin's filter, which takes in the rows around them, selected or not. */
#ifndef OGMCT_PREPROCESS_PHASE_H
#define OGMCT_PREPROCESS_PHASE_H

#include "preprocess/pipeline.h"

/* Rejects options that are incomplete. */
bool ogmct_check_phase(ogmct_context *context, const ogmct_scan *scan);

/* As ogmct_read_rows up to OGMCT_STAGE_WEIGHTS, and then the filter, which would smear any rings.
 */
bool ogmct_retrieve_phase(ogmct_context *context, const ogmct_loader *loader, ogmct_selection rows,
                          ogmct_measurements *raw);

/* What it leaves of the deviation of white noise. */
double ogmct_phase_noise_gain(const ogmct_scan *scan);

/* The most memory that it takes besides the result. */
double ogmct_phase_bytes(const ogmct_loader *loader, double rows);

#endif
