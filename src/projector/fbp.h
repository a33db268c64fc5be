/* Filtered back projection, for every beam and any angles. For a cone it is FDK. */
#ifndef OGMCT_PROJECTOR_FBP_H
#define OGMCT_PROJECTOR_FBP_H

#include "projector/projector.h"
#include "projector/ramp.h"

typedef struct {
    ogmct_window window;
    double cut_radius; /* of an object that is wider than the detector; else 0 */
    /* Whether the object goes on before a cone's first row, and after its last. Those rows then
     * stand in for the ones that are missing. */
    bool goes_on[2];
    ogmct_projector_kind projector; /* for a detector that has to be widened */
} ogmct_fbp_options;

/* The memory that it takes while it runs. */
double ogmct_fbp_bytes(const ogmct_geometry *geometry, ogmct_fbp_options options);

/* Overwrites the image with attenuation per unit length. */
bool ogmct_fbp(ogmct_projector *projector, ogmct_fbp_options options, const float *sinograms,
               float *image, ogmct_error *error);

#endif
