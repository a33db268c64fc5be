/* The penalty, for images on a device. */
#ifndef OGMCT_PENALTY_DEVICE_PENALTY_H
#define OGMCT_PENALTY_DEVICE_PENALTY_H

#include "device/device.h"
#include "penalty/penalty.h"

typedef struct {
    ogmct_device *device;
    ogmct_tiling tiling; /* of the images */
    const ogmct_penalty *penalty;
    const ogmct_neighbourhood *around;
} ogmct_device_penalty;

/* As ogmct_penalty_evaluate and ogmct_penalty_below. */
double ogmct_device_penalty_evaluate(ogmct_device_penalty on, ogmct_range slices, float *gradient);
double ogmct_device_penalty_below(ogmct_device_penalty on);

/* Adds the penalty's gradient to anchor + scale × gradient or, with no anchor, to the gradient. The
 * operation is left open. */
void ogmct_device_penalty_add_slopes(ogmct_device_penalty on, const float *anchor, float scale,
                                     float *gradient);

#endif
