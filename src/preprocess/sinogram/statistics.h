/* One detector row through all views. A bad measurement is NaN. */
#ifndef OGMCT_PREPROCESS_SINOGRAM_STATISTICS_H
#define OGMCT_PREPROCESS_SINOGRAM_STATISTICS_H

#include "geometry/geometry.h"

typedef struct {
    float *values; /* [view][column] */
    size_t views, columns;
} ogmct_sinogram;

static inline ogmct_sinogram ogmct_sinogram_of(const ogmct_geometry *geometry, float *sinograms,
                                               size_t row)
{
    return (ogmct_sinogram){sinograms + row * ogmct_ray_count(geometry), geometry->views,
                            geometry->columns};
}

typedef struct {
    double low, high; /* all but 1% of the values lie above and below these */
    double noise;     /* the deviation of a value, from second differences along the detector */
    double plateau;   /* the middle of the values that lie within the noise of `high` */
} ogmct_statistics;

/* From a sample of the finite values; all 0 if there is none. With `is_counted`, the noise is that
 * of a ray through air, and grows as exp(y / 2). */
ogmct_statistics ogmct_sinogram_statistics(ogmct_sinogram sinogram, bool is_counted);

#endif
