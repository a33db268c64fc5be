/* From line integrals with bad ones marked, to the data and weights of the cost. Each row of the
 * detector is cleaned by itself, so it comes out the same in any company. */
#ifndef OGMCT_SCAN_CLEANING_H
#define OGMCT_SCAN_CLEANING_H

#include "scan/scan.h"

/* Levels the air, and marks outliers and defective columns. ogmct_finish_cleaning then removes
 * stripes, finds the weights, fills the gaps, and corrects for beam hardening. */
bool ogmct_mark_faults(ogmct_context *context, ogmct_scan *scan, ogmct_selection rows,
                       const ogmct_measurements *raw);

#endif
