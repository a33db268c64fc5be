/* A pixel's offset may change during a scan, as when the beam's pattern moves away from the flats'.
 * Removing rings takes only its mean. The rest makes arcs, which would pass for cracks. */
#ifndef OGMCT_RESTORE_PIXEL_DRIFT_H
#define OGMCT_RESTORE_PIXEL_DRIFT_H

#include "geometry/geometry.h"

/* In one row of W(y - Ax), shrinks each column's slowest waves over the views to the size of noise.
 * Nothing changes unless they exceed the noise in every part of the row. `room` has four values for
 * each column. */
void ogmct_shrink_pixel_drift(const ogmct_geometry *geometry, const float *weights, float *residual,
                              double *room);

#endif
