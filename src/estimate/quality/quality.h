/* How good the data let an image be. The figures come from FBPs of the middle slice, so no prior
 * can improve them. docs/quality.md has the method. */
#ifndef OGMCT_ESTIMATE_QUALITY_QUALITY_H
#define OGMCT_ESTIMATE_QUALITY_QUALITY_H

#include "estimate/calibration.h"
#include "report/summary.h"

/* Some of the grid's solved rows and views, and their line integrals. */
typedef struct {
    ogmct_range rows, views;
    const float *data;
} ogmct_held_rows;

/* It loads the rows that it needs, unless they are held. The result is the same either way. */
bool ogmct_measure_quality(ogmct_context *context, const ogmct_calibration *calibration,
                           ogmct_held_rows held, ogmct_quality *quality);

/* The most memory that it takes, beside such rows and views. */
double ogmct_quality_bytes(const ogmct_calibration *calibration, ogmct_held_rows held);

#endif
