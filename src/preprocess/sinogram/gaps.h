/* Bad measurements, which are marked by values that are not finite. */
#ifndef OGMCT_PREPROCESS_SINOGRAM_GAPS_H
#define OGMCT_PREPROCESS_SINOGRAM_GAPS_H

#include "geometry/geometry.h"

/* Gives each a value, for FBP's sake: interpolated along the detector or, in a view with none good,
 * between views. */
void ogmct_fill_gaps(const ogmct_geometry *geometry, float *sinograms);

/* Real data leave residuals, and a column that has none shows as a thin arc. So a narrow run of
 * columns that has no weight in any view gets some for its interpolated values: its neighbours',
 * or less where the view is not smooth. The sinograms have been filled. */
void ogmct_weigh_bridges(const ogmct_geometry *geometry, const float *sinograms, float *weights);

#endif
