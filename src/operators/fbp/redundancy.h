/* How much each measurement counts in FBP, so that every line through the object counts once. */
#ifndef OGMCT_OPERATORS_FBP_REDUNDANCY_H
#define OGMCT_OPERATORS_FBP_REDUNDANCY_H

#include "base/error.h"
#include "geometry/geometry.h"

/* Fills weights[view][columns], in radians, for a detector that is widened to so many columns with
 * `lead` of them before its first. Where the scan measures every line, the weights of the rays at
 * one distance from the axis, on both sides together, add up to 2π. */
bool ogmct_redundancy_weights(const ogmct_geometry *geometry, size_t lead, size_t columns,
                              float *weights, ogmct_error *error);

/* The same for a helix, where they depend on the row too: weights[row][view][columns], of which it
 * fills the detector's own columns. */
bool ogmct_helical_weights(const ogmct_geometry *helix, size_t columns, float *weights,
                           ogmct_error *error);

/* Whether a wedge of directions is seen from neither side. */
bool ogmct_misses_directions(const ogmct_geometry *geometry, bool *misses, ogmct_error *error);

/* Whether the scan is a whole turn, with the axis well off the detector's middle. */
bool ogmct_is_offset_scan(const ogmct_geometry *geometry, bool *is_offset, ogmct_error *error);

/* For such a scan: falls smoothly from 1 to 0 towards the detector's end that is nearer the axis.
 */
double ogmct_column_presence(const ogmct_geometry *geometry, double column);

#endif
