/* A scan's views in the order of their angles, and its two halves. */
#ifndef OGMCT_ESTIMATE_QUALITY_VIEW_ORDER_H
#define OGMCT_ESTIMATE_QUALITY_VIEW_ORDER_H

#include "base/statistics.h"
#include "geometry/geometry.h"

/* Each overwrites `order`, which has room for all views. This one returns how many of their angles
 * are distinct. */
size_t ogmct_sort_along_orbit(const ogmct_geometry *geometry, ogmct_ranked *order);

/* Puts every other view of the orbit first, and returns their number. Views with the same rays stay
 * together, or both halves would have the same streaks. */
size_t ogmct_split_views(const ogmct_geometry *geometry, ogmct_ranked *order);

/* Of all directions; the rest are a missing wedge. */
double ogmct_part_seen(const ogmct_geometry *geometry, ogmct_ranked *order);

#endif
