/* Refines the axis's column, its tilt and the orbit's row, by reprojection. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_AXIS_FIT_H
#define OGMCT_ESTIMATE_GEOMETRY_AXIS_FIT_H

#include "estimate/geometry/reprojection.h"

typedef enum {
    OGMCT_AXIS_CENTER,
    OGMCT_AXIS_TILT,
    OGMCT_AXIS_ROW,
    OGMCT_AXIS_PARTS
} ogmct_axis_part;

typedef struct {
    /* An open part starts to move once the data clearly ask for it. */
    bool is_open[OGMCT_AXIS_PARTS], is_moving[OGMCT_AXIS_PARTS];
    double least_move; /* the length on the detector that is worth correcting */
    /* As in residual.h, for the geometry that was reached. */
    double misfit, noise;
    bool is_cut;
    double
        center_uncertainty; /* columns: how far an open centre could move for a tenth more misfit */
} ogmct_axis_search;

/* Moves the raw detector's centre, tilt and row. With nothing open it only measures. */
bool ogmct_fit_axis(ogmct_resolution resolution, const ogmct_kernel *kernel,
                    ogmct_axis_search *search, ogmct_geometry *detector, ogmct_error *error);

/* A first centre for it: by opposite rays or, if there are none, by the path of the centre of mass.
 */
bool ogmct_guess_center(ogmct_resolution resolution, ogmct_geometry *detector, ogmct_error *error);

#endif
