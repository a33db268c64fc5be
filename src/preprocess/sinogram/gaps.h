/* Bad measurements, which are marked by values that are not finite. */
#ifndef OGMCT_PREPROCESS_SINOGRAM_GAPS_H
#define OGMCT_PREPROCESS_SINOGRAM_GAPS_H

#include "geometry/geometry.h"

/* Gives each a value, for FBP's sake: interpolated along the detector or, in a view with none good,
 * between views. */
void ogmct_fill_gaps(const ogmct_geometry *geometry, float *sinograms);

#endif
