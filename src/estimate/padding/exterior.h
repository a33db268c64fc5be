/* A region of interest. Only a window around it is solved at the image's pixel. The whole grid is
 * solved first with wider pixels, but all its slices, and the projections of what that has outside
 * the window are taken from the data. The slices beyond a lean slab are taken off likewise.
 *
 * The detail that those pixels miss stays in the data. Like the ramp filter, the solve is blind to
 * it from a few of them away, as long as the views are dense enough not to alias it. */
#ifndef OGMCT_ESTIMATE_PADDING_EXTERIOR_H
#define OGMCT_ESTIMATE_PADDING_EXTERIOR_H

#include "estimate/padding/grid.h"
#include "operators/fbp/fbp.h"
#include "optim/box.h"

/* A column's width in whole pixels; at least 1. */
size_t ogmct_pixels_in_column(const ogmct_geometry *geometry);

/* The pixels in a coarse one, or the columns if those are wider. */
enum { OGMCT_COARSENING = 4 };

/* Of the grid's window, or else of the exterior that a slab may have. */
size_t ogmct_coarsening_of(const ogmct_grid *grid);

/* Whether the coarse grid stays clear of the source. */
bool ogmct_allows_exterior(const ogmct_grid *grid);

/* How the coarse image is solved. Everything in it is borrowed. */
typedef struct {
    const ogmct_grid *grid;
    const ogmct_kernel *kernel;
    ogmct_fbp_options fbp;
    ogmct_penalty penalty;
    float low, high;
    ogmct_subdomain subdomain; /* of a team, whose members call it together; else zeros */
    double noise;              /* as ogmct_solve_roughly takes it */
    ogmct_halo beyond; /* slices that the rays cross at a slab's ends, which are exterior too */
} ogmct_exterior;

/* Returns new sinograms, or NULL: the rows less the exterior's share. `window` is their scan on the
 * solved grid. */
float *ogmct_subtract_exterior(const ogmct_exterior *exterior, const ogmct_geometry *window,
                               const ogmct_measurements *rows, ogmct_error *error);

/* The most memory that it takes, the result included; 0 if there is no exterior. */
double ogmct_exterior_bytes(const ogmct_grid *grid, const ogmct_geometry *window,
                            ogmct_halo beyond);

#endif
