/* FBP's filter on a device, as a plain convolution: there that is far quicker than the back
 * projection, and needs no library. */
#ifndef OGMCT_OPERATORS_FBP_DEVICE_FILTER_H
#define OGMCT_OPERATORS_FBP_DEVICE_FILTER_H

#include "operators/projector.h"

/* Each has a value for every column. A filtered value is multiplied by its column's factor, and
 * divided by √(1 + climb × its row's height²). */
typedef struct {
    const float *taps; /* by distance */
    const float *factors, *climbs;
    const float *heights; /* for every row instead */
} ogmct_view_filter;

/* In place, on the projector's sinograms. */
void ogmct_filter_on_device(const ogmct_projector *projector, ogmct_view_filter filter,
                            float *sinograms);

#endif
