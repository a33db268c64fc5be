/* From line integrals with bad ones marked, to the data and weights of the cost. Each row of the
 * detector is cleaned by itself, so it comes out the same in any company. */
#ifndef OGMCT_PREPROCESS_PIPELINE_H
#define OGMCT_PREPROCESS_PIPELINE_H

#include "source/scan.h"

/* Levels the air, and marks outliers and defective columns. ogmct_finish_cleaning then removes
 * stripes, finds the weights, fills the gaps, and corrects for beam hardening. */
bool ogmct_mark_faults(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                       const ogmct_measurements *raw);

/* The two halves of ogmct_finish_cleaning: the stripes, and all the rest. */
bool ogmct_even_columns(ogmct_scan *scan, const ogmct_measurements *raw, ogmct_error *error);
bool ogmct_weigh_rows(ogmct_scan *scan, const ogmct_measurements *raw, ogmct_error *error);

#endif
