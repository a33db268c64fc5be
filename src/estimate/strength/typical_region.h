/* The part of a large slice that stands for it in cross-validation. */
#ifndef OGMCT_ESTIMATE_STRENGTH_TYPICAL_REGION_H
#define OGMCT_ESTIMATE_STRENGTH_TYPICAL_REGION_H

#include "base/error.h"
#include "geometry/geometry.h"

/* Finds the square that has about as much matter and as many edges as the field has on average,
 * going by a slice's FBP. It is empty if that would save little of a run with so many slices. */
bool ogmct_find_typical_region(const ogmct_geometry *geometry, size_t slices, const float *fbp,
                               ogmct_region *region, ogmct_error *error);

#endif
