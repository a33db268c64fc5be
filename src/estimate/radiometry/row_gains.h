/* A detector's row may have a gain of its own, where no flat takes it out. Within the row that
 * looks like a wide round object, and a cone makes discs of it about the axis. The air at the row's
 * two ends shows it, beside that of the rows around. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_ROW_GAINS_H
#define OGMCT_ESTIMATE_RADIOMETRY_ROW_GAINS_H

#include "preprocess/corrections.h"

/* Sets the loader's row offsets, if there clearly are any. */
bool ogmct_estimate_row_gains(ogmct_context *context, ogmct_loader *loader);

double ogmct_row_gains_bytes(const ogmct_loader *loader);

#endif
