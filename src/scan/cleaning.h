/* From line integrals with bad ones marked, to the data and weights of the cost. Each row of the
 * detector is cleaned by itself, so it comes out the same in any company. */
#ifndef OGMCT_SCAN_CLEANING_H
#define OGMCT_SCAN_CLEANING_H

#include "prepare/rectify.h"
#include "scan/scan.h"

/* Levels the air, and marks outliers and defective columns. It needs no centre. */
bool ogmct_mark_faults(ogmct_task *task, ogmct_scan *scan, ogmct_selection rows,
                       const ogmct_measurements *raw);

/* Then removes stripes, finds the weights, fills the gaps, and corrects for beam hardening. */
bool ogmct_finish_cleaning(ogmct_task *task, ogmct_scan *scan, const ogmct_measurements *raw);

#endif
