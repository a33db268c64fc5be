/* Finds the angle of a laminography, or the feed of a helix: the one at which an image best
 * explains the scan. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_ORBIT_FIT_H
#define OGMCT_ESTIMATE_GEOMETRY_ORBIT_FIT_H

#include "estimate/geometry/reprojection.h"

/* Both move the raw detector's axis_tilt. The first looks everywhere, and the second nearby. */
bool ogmct_guess_axis_tilt(ogmct_resolution resolution, const ogmct_kernel *kernel,
                           ogmct_geometry *detector, ogmct_error *error);
bool ogmct_refine_axis_tilt(ogmct_resolution resolution, const ogmct_kernel *kernel,
                            ogmct_geometry *detector, ogmct_error *error);

/* The factor by which the feed should grow, or 1 if no feed nearby is better than its neighbours.
 */
bool ogmct_guess_feed(ogmct_resolution resolution, const ogmct_kernel *kernel,
                      const ogmct_geometry *detector, double *factor, ogmct_error *error);

#endif
