/* A tilted axis measures no wave that runs within its tilt of z. A ball thereby loses all but the
 * cosine of its value, and a wide plate nearly all. FBP makes up for the ball by its weights. The
 * plate's mean is still in the data, where the volume is not much thicker than the plate. */
#ifndef OGMCT_OPERATORS_FBP_MISSING_CONE_H
#define OGMCT_OPERATORS_FBP_MISSING_CONE_H

#include "operators/projector.h"

enum { OGMCT_MISSING_CONE_PASSES = 2 };

/* Adds to an FBP what it leaves of the data, spread evenly along each ray. */
bool ogmct_restore_mean(ogmct_projector *projector, const float *sinograms, float *fbp,
                        ogmct_error *error);
double ogmct_missing_cone_bytes(const ogmct_geometry *geometry);

#endif
