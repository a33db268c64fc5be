/* What the rays that pass clear of a window show of the exterior. */
#ifndef OGMCT_ESTIMATE_PADDING_CLEAR_RAYS_H
#define OGMCT_ESTIMATE_PADDING_CLEAR_RAYS_H

#include "geometry/geometry.h"

/* Of √w × the values, in runs of a few columns. Noise alone gives both about its deviation. */
typedef struct {
    double shadow; /* the largest of the runs' and the rows' sums, over the root of their length */
    double detail; /* the deviation within the runs, in the row that has most */
} ogmct_clear_rays;

/* `window` is the scan, on a circle. Both are 0 if no ray is clear. */
ogmct_clear_rays ogmct_measure_clear_rays(const ogmct_geometry *window, const float *values,
                                          const float *weights);

#endif
