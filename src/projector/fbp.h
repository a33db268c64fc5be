/* Filtered back projection, for every beam and any angles. */
#ifndef OGMCT_PROJECTOR_FBP_H
#define OGMCT_PROJECTOR_FBP_H

#include "projector/projector.h"
#include "projector/ramp.h"

/* Overwrites the image with attenuation per unit length. */
bool ogmct_fbp(ogmct_projector *projector, ogmct_window window, const float *sinograms,
               float *image, ogmct_error *error);

#endif
