/* Finds the circle, helix or tilted axis that a table of poses may spell out. */
#ifndef OGMCT_GEOMETRY_REGULAR_H
#define OGMCT_GEOMETRY_REGULAR_H

#include "geometry/geometry.h"

/* `table` has poses, and their center is the detector's middle. Returns whether the settings of
 * some orbit put every ray within a hundredth of a pixel of its place. If so, `regular` is that
 * scan, and borrows `angles`. Both are overwritten in any case. */
bool ogmct_find_regular_orbit(const ogmct_geometry *table, double *angles, ogmct_geometry *regular);

/* Adds whole turns to the angles, so that no step is longer than half a turn. */
void ogmct_unwrap_angles(double *angles, size_t count);

#endif
