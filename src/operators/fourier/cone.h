/* A and Aᵀ of a cone on a circle, as some hundreds of planes that each cost what a fan does through
 * its spectrum; see mellin.h and cone_plane.h. Each is the other's exact transpose. A ray keeps the
 * width that it has at the axis. */
#ifndef OGMCT_OPERATORS_FOURIER_CONE_H
#define OGMCT_OPERATORS_FOURIER_CONE_H

#include "operators/operator.h"

/* All views must be in one subset. */
extern const ogmct_operator ogmct_fourier_cone_operator;

/* The most slices by which it misplaces a voxel in any view. That grows with the height, and with
 * the cube of the fan's angle. */
double ogmct_fourier_cone_slip(const ogmct_geometry *geometry);

/* Whether it is clearly the faster, and slips too little to matter. */
bool ogmct_suits_fourier_cone(const ogmct_geometry *geometry);

/* About how long a pass takes, over a direct one. */
double ogmct_fourier_cone_effort(const ogmct_geometry *geometry);

#endif
