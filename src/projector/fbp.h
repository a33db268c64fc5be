/* Filtered back projection, for every beam and any angles. */
#ifndef OGMCT_PROJECTOR_FBP_H
#define OGMCT_PROJECTOR_FBP_H

#include "projector/projector.h"
#include "projector/ramp.h"

typedef struct {
    ogmct_window window;
    double cut_radius; /* of an object that is wider than the detector; else 0 */
} ogmct_fbp_options;

/* Overwrites the image with attenuation per unit length. */
bool ogmct_fbp(ogmct_projector *projector, ogmct_fbp_options options, const float *sinograms,
               float *image, ogmct_error *error);

#endif
