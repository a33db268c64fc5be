/* Filtered back projection, for every beam and any angles. For a cone and for each part of a stack
 * it is FDK, and for a helix or a tilted axis an approximation like it. */
#ifndef OGMCT_OPERATORS_FBP_FBP_H
#define OGMCT_OPERATORS_FBP_FBP_H

#include "operators/fbp/ramp.h"
#include "operators/projector.h"

typedef struct {
    ogmct_window window;
    double cut_radius; /* of an object that is wider than the detector; else 0 */
    /* Whether the object goes on before a cone's first row, and after its last. Those rows then
     * stand in for the ones that are missing. */
    bool goes_on[2];
    ogmct_projector_kind projector; /* for a detector that has to be widened */
} ogmct_fbp_options;

/* On any other orbit, ogmct_fbp gives zeros. */
static inline bool ogmct_has_fbp(const ogmct_geometry *geometry)
{
    return ogmct_orbit_of(geometry) != OGMCT_FREE_ORBIT;
}

/* That it takes, where one is a projection and a back projection. */
double ogmct_fbp_passes(const ogmct_geometry *geometry);

/* The memory that it takes while it runs. */
double ogmct_fbp_bytes(const ogmct_geometry *geometry, ogmct_fbp_options options);

/* Overwrites the image with attenuation per unit length. */
bool ogmct_fbp(ogmct_projector *projector, ogmct_fbp_options options, const float *sinograms,
               float *image, ogmct_error *error);

#endif
