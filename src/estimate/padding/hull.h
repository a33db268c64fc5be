/* Where in a slice the object can be, going by the edges of its shadows. A limited arc smears the
 * object along its rays, unless it is held within that. */
#ifndef OGMCT_ESTIMATE_PADDING_HULL_H
#define OGMCT_ESTIMATE_PADDING_HULL_H

#include "estimate/padding/grid.h"

/* One row's sinogram, and the grid that it is solved on. */
typedef struct {
    const ogmct_grid *grid;
    ogmct_geometry geometry; /* of the sinogram */
    const float *data, *weights;
} ogmct_shadows;

ogmct_shadows ogmct_shadows_in(const ogmct_grid *grid, const ogmct_measurements *rows, size_t row);

/* In the geometry's unit. */
typedef struct {
    double x, y, radius;
    double rim; /* the attenuation just within it */
} ogmct_disc;

/* Returns false if no disc has those shadows, to within a column. */
bool ogmct_fit_disc(const ogmct_shadows *shadows, ogmct_disc *disc);

/* Under a support that goes by shadows, clears what lies outside it in a solved slice. */
void ogmct_keep_to_shadows(const ogmct_shadows *shadows, unsigned char *is_free);

#endif
