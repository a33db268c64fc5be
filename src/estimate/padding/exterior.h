/* A region of interest. Only a window around it is solved at the image's pixel. The whole grid is
 * solved first with wider pixels, but all its slices, and the projections of what that has outside
 * the window are taken from the data.
 *
 * The detail that those pixels miss stays in the data. Like the ramp filter, the solve is blind to
 * it from a few of them away, as long as the views are dense enough not to alias it. */
#ifndef OGMCT_ESTIMATE_PADDING_EXTERIOR_H
#define OGMCT_ESTIMATE_PADDING_EXTERIOR_H

#include "estimate/padding/grid.h"
#include "operators/fbp/fbp.h"
#include "optim/box.h"

/* How the coarse image is solved. Everything in it is borrowed. */
typedef struct {
    const ogmct_grid *grid;
    const ogmct_kernel *kernel;
    ogmct_fbp_options fbp;
    ogmct_penalty penalty;
    float low, high;
    ogmct_subdomain subdomain; /* of a team, whose members call it together; else zeros */
} ogmct_exterior;

/* Returns new sinograms, or NULL: the rows less the exterior's share. `window` is their scan on the
 * solved grid. */
float *ogmct_subtract_exterior(const ogmct_exterior *exterior, const ogmct_geometry *window,
                               const ogmct_measurements *rows, ogmct_error *error);

/* The most memory that it takes, the result included; 0 if the grid has no window. */
double ogmct_exterior_bytes(const ogmct_grid *grid, const ogmct_geometry *window);

#endif
