/* How the residual changes with a parameter, while the image stays as it is. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_PATTERNS_H
#define OGMCT_ESTIMATE_GEOMETRY_PATTERNS_H

#include "estimate/geometry/parameters.h"
#include "estimate/geometry/reprojection.h"

/* Overwrites `slopes` with those of the fitted projections, for each unit of length. They have none
 * of the data's noise. */
void ogmct_find_slopes(const ogmct_reprojection *fit, bool is_along, float *slopes);

/* Overwrites `pattern` with the change for one of the parameter's units. `fit` is the instrument's.
 */
bool ogmct_find_pattern(ogmct_reprojection *fit, const ogmct_instrument *instrument,
                        ogmct_parameter parameter, float *pattern, ogmct_error *error);

/* How far the detector's end lies from the axis; an angle counts by how far it moves that. */
static inline double ogmct_turning_radius(const ogmct_geometry *geometry)
{
    return (double)geometry->columns * geometry->pitch / 2;
}

/* The same for all angles at once, for each unit of such a move. */
bool ogmct_find_turning(ogmct_reprojection *fit, const ogmct_instrument *instrument, float *pattern,
                        ogmct_error *error);

#endif
