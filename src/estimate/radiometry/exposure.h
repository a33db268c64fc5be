/* What the readings are, and what air reads: found once, in the first rows to be read. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_EXPOSURE_H
#define OGMCT_ESTIMATE_RADIOMETRY_EXPOSURE_H

#include "preprocess/pipeline.h"

/* Reads those rows of the detector up to OGMCT_RAW, and on the way fills in the loader's
 * corrections of the readings. On failure too, `raw` is to be released. */
bool ogmct_estimate_exposure(ogmct_context *context, ogmct_loader *loader, ogmct_selection rows,
                             ogmct_measurements *raw);

#endif
