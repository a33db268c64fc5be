/* Where the views of a parallel scan lie in the image's spectrum. By the Fourier slice theorem, a
 * view's own spectrum is a spoke through the origin, times the responses of a pixel and a column.
 *
 * The image's spectrum is periodic, and half of it is the conjugate of the rest. So the grid has
 * only the lines from frequency 0 to 1/2 along x, and a spoke that leaves them is folded back. */
#ifndef OGMCT_OPERATORS_FOURIER_SPOKES_H
#define OGMCT_OPERATORS_FOURIER_SPOKES_H

#include "base/error.h"
#include "geometry/geometry.h"
#include "operators/fourier/window.h"

typedef struct {
    size_t grid; /* cells in a period of the image's spectrum */
    /* In so many columns no shadow wraps around onto the detector. Sample m of a spoke has m /
     * period cycles for each column. They go up to one cycle, since the part beyond a half is
     * aliased in a real detector too; without it, edges would ring. */
    size_t period;
    size_t tile_lines, tiles_along;
} ogmct_spoke_sizes;

ogmct_spoke_sizes ogmct_spoke_sizes_of(const ogmct_geometry *geometry);

/* Tiles of one colour do not touch, so their runs can be spread at once. */
enum { OGMCT_TILE_COLOURS = 4 };

typedef struct {
    ogmct_spoke_sizes sizes;
    float *factors;        /* complex, [view][sample]: from the image's spectrum to the view's */
    ogmct_spoke_run *runs; /* by colour, and then by tile */
    size_t *starts;        /* of each tile's runs, and the end of the last */
    size_t tiles;          /* of each colour; some may be empty */
} ogmct_spokes;

/* On failure too, `spokes` is to be released. */
bool ogmct_spokes_build(ogmct_spokes *spokes, const ogmct_geometry *geometry, ogmct_error *error);
void ogmct_spokes_release(ogmct_spokes *spokes);
double ogmct_spokes_bytes(const ogmct_geometry *geometry);

/* Without building them. */
size_t ogmct_tiles_of_a_colour(const ogmct_spoke_sizes *sizes);

#endif
