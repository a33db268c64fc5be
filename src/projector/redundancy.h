/* How much each measurement counts in FBP, so that every line through the object counts once. */
#ifndef OGMCT_PROJECTOR_REDUNDANCY_H
#define OGMCT_PROJECTOR_REDUNDANCY_H

#include "base/error.h"
#include "geometry/geometry.h"

/* Fills weights[view][column], in radians. Where the scan measures every line, the weights of the
 * rays at one distance from the axis, on both sides together, add up to 2π. */
bool ogmct_redundancy_weights(const ogmct_geometry *geometry, float *weights, ogmct_error *error);

#endif
