/* Which parts of the detector see only air, and what they read in each view.
 *
 * A cell is a few columns of one row. A cell of air reads the beam's level in that view, plus a
 * small offset of its own. So the cells of air are those that rise and fall together, and read
 * about as little as the detector's ends. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_AIR_CELLS_H
#define OGMCT_ESTIMATE_RADIOMETRY_AIR_CELLS_H

#include "base/error.h"
#include "geometry/geometry.h"

/* Of one cell over all views, less their levels. The first two are robust. */
typedef struct {
    float offset, spread, mean;
    bool is_steady, is_air;
} ogmct_cell;

/* NaN stands for what is not known. */
typedef struct {
    size_t views, across, count; /* the cells in a row, and in all rows */
    float *values;               /* [view][cell] */
    ogmct_cell *of;
    size_t air_count;
    double noise, stripes; /* the deviations of a cell's value, and of its offset */
    double contrast, peak; /* how much darker the object is than air: typically, and at most */
    /* For each view. The imbalance is half the difference between the air's left and right parts.
     */
    float *levels, *imbalances;
    double level_noise;
    float *scratch; /* room for the cells, or for the views */
    float *series;  /* room for the views */
} ogmct_air_cells;

/* Bad line integrals are NaN. On failure too, `cells` is to be released. */
bool ogmct_find_air_cells(const ogmct_geometry *geometry, const float *sinograms,
                          ogmct_air_cells *cells, ogmct_error *error);
void ogmct_air_cells_release(ogmct_air_cells *cells);

/* What the brighter ends of the rows read in a view, going by so many cells at each. */
float ogmct_level_at_ends(const ogmct_air_cells *cells, size_t view, size_t depth);

/* From -1 at the detector's first column to 1 at its last. */
static inline double ogmct_cell_position(const ogmct_air_cells *cells, size_t cell)
{
    return (2 * (double)(cell % cells->across) + 1) / (double)cells->across - 1;
}

/* Whatever passes only darkens. So of readings that may be air, the brightest so many are taken for
 * it. */
#define OGMCT_BRIGHTEST 0.15

#endif
