/* A step on the surrogate of surrogate.h, taken on a device. The host sets the model up. */
#ifndef OGMCT_MODEL_DEVICE_SURROGATE_H
#define OGMCT_MODEL_DEVICE_SURROGATE_H

#include "model/hessian_model.h"
#include "model/tile.h"

/* From y to the next z and y. */
typedef struct {
    const float *gradient; /* g */
    ogmct_neighbourhood y;
    const float *last_z;
    float *z, *next_y;
    float momentum, overshoot;
    ogmct_penalty penalty;
    double least_curvature,
        caution; /* a tile's detail has the first, plus its own times the second */
} ogmct_surrogate_step;

typedef struct ogmct_device_surrogate ogmct_device_surrogate;

/* Borrows all, and has the terms' device keep the model's tables and the tiles. */
ogmct_device_surrogate *ogmct_device_surrogate_create(const ogmct_terms *terms, ogmct_box box,
                                                      ogmct_hessian_model *model,
                                                      const ogmct_tile_curvatures *tiles,
                                                      ogmct_error *error);
void ogmct_device_surrogate_destroy(ogmct_device_surrogate *surrogate);

/* For the surrogate around x. Returns the squared move from y, weighted by the detail's curvature.
 */
double ogmct_device_surrogate_step(const ogmct_device_surrogate *surrogate,
                                   const ogmct_surrogate_step *step, const float *x);

#endif
