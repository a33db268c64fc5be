/* A sinogram of nothing but noise, which is everywhere as strong as that of a measured one.
 *
 * A detector blurs its noise, so differences along it would show too little. Noise is independent
 * from view to view, though. So it is measured in third differences across the views, within the
 * band of the detector's frequencies that FBP passes, and only where no edge of the object passes.
 */
#ifndef OGMCT_ESTIMATE_QUALITY_NOISE_REPLICA_H
#define OGMCT_ESTIMATE_QUALITY_NOISE_REPLICA_H

#include "base/error.h"
#include "base/statistics.h"
#include "geometry/geometry.h"

typedef struct {
    const ogmct_geometry *geometry;
    const float *data;
    size_t stride;             /* from one row to the next, in views */
    const ogmct_ranked *order; /* of the views, along the orbit; there are at least 4 */
} ogmct_ordered_sinograms;

/* Overwrites `replica`, [row][view][column], with every `step`th of the ordered views. Its noise is
 * white, and gives a pixel of the FBP the same deviation. Once that is blurred by a Gaussian of the
 * deviation `blur`, a length, the real noise is `*excess` times the replica's. The detector must be
 * ten times as wide as that blur, and as a pixel. */
bool ogmct_replicate_noise(ogmct_ordered_sinograms measured, size_t step, double blur,
                           float *replica, double *excess, ogmct_error *error);

#endif
