/* Bad measurements, which are marked by values that are not finite. */
#ifndef OGMCT_PREPARE_GAPS_H
#define OGMCT_PREPARE_GAPS_H

#include "geometry/geometry.h"

/* Gives each bad measurement weight 0 and, for FBP's sake, a value interpolated along the detector
 * or, in a view with none good, between views. Returns how many there were. */
size_t ogmct_fill_gaps(const ogmct_geometry *geometry, float *sinograms, float *weights);

#endif
