/* From line integrals with bad ones marked, to the data and weights of the cost. */
#ifndef OGMCT_JOB_CLEANING_H
#define OGMCT_JOB_CLEANING_H

#include "job/scan.h"
#include "prepare/normalise.h"

/* Levels the air, marks outliers and defective columns, settles the centre, removes stripes, finds
 * the weights, and corrects for beam hardening. `tally` has what was marked before. */
bool ogmct_clean_scan(ogmct_task *task, ogmct_scan *scan, ogmct_tally tally);

#endif
