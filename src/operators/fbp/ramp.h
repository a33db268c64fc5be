/* FBP's filter along the detector, by FFT. */
#ifndef OGMCT_OPERATORS_FBP_RAMP_H
#define OGMCT_OPERATORS_FBP_RAMP_H

#include "base/error.h"
#include "geometry/geometry.h"

typedef enum { OGMCT_RAMP, OGMCT_SHEPP_LOGAN, OGMCT_HANN } ogmct_window;

typedef struct ogmct_ramp ogmct_ramp;

ogmct_ramp *ogmct_ramp_create(const ogmct_geometry *geometry, ogmct_window window,
                              ogmct_error *error);
void ogmct_ramp_destroy(ogmct_ramp *ramp);

/* Filters a view in place. Values are divided by a length, that of the detector. */
void ogmct_ramp_apply(ogmct_ramp *ramp, int thread, float *view);

#endif
