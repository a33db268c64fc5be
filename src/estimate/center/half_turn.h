/* The axis of half a turn in parallel beam, by the consistency of its sinogram.
 *
 * Joined to its mirror image about the right centre, it makes a whole turn. In that, a wave of k
 * radians a column has no harmonics of the angle beyond k times the object's radius. So long waves
 * compare many views on each side of the joint, and show the axis where noise hides it in the first
 * and last view. Vo, Drakopoulos, Atwood and Reinhard (2014) use the same limit. */
#ifndef OGMCT_ESTIMATE_CENTER_HALF_TURN_H
#define OGMCT_ESTIMATE_CENTER_HALF_TURN_H

#include "estimate/center/even_angles.h"

/* Seeks it between those columns. `center` stays as it is unless the orbit is half a turn, and
 * nothing moves across the detector's ends. */
bool ogmct_center_half_turn(const ogmct_even_scan *even, double low, double high, double *center,
                            ogmct_error *error);

#endif
