/* The range and the noise of a sinogram. */
#ifndef OGMCT_PREPROCESS_SINOGRAM_STATISTICS_H
#define OGMCT_PREPROCESS_SINOGRAM_STATISTICS_H

#include "preprocess/sinogram/sinogram.h"

typedef struct {
    double low, high; /* all but 1% of the values lie above and below these */
    double noise;     /* the deviation of a value, from second differences along the detector */
    double plateau;   /* the middle of the values that lie within the noise of `high` */
} ogmct_statistics;

/* From a sample of the finite values; all 0 if there is none. With `is_counted`, the noise is that
 * of a ray through air, and grows as exp(y / 2). */
ogmct_statistics ogmct_sinogram_statistics(ogmct_sinogram sinogram, bool is_counted);

/* At least 0. NaN is passed over. */
float ogmct_highest(const float *values, size_t count);

#endif
