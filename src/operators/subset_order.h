/* Deals the views into subsets, each spread evenly over the directions. Other orbits than a circle
 * are dealt in the order of the whole scan, so that all its parts agree. */
#ifndef OGMCT_OPERATORS_SUBSET_ORDER_H
#define OGMCT_OPERATORS_SUBSET_ORDER_H

#include "base/error.h"
#include "geometry/geometry.h"

/* Returns each view's subset, for the caller to free; or NULL. */
size_t *ogmct_assign_subsets(const ogmct_geometry *geometry, size_t subsets, ogmct_error *error);

#endif
