/* A pixel's offset may change during a scan, as when the beam's pattern moves away from the flats'.
 * Removing rings takes only its mean. The rest makes arcs, which would pass for cracks. */
#ifndef OGMCT_RESTORE_PIXEL_DRIFT_H
#define OGMCT_RESTORE_PIXEL_DRIFT_H

#include "model/cost.h"

/* In W(y - Ax), shrinks each column's slowest waves over the views to the size of noise. Nothing
 * changes in a row unless they exceed the noise in every part of it. */
bool ogmct_shrink_pixel_drift(const ogmct_terms *terms, float *residual, ogmct_error *error);

#endif
