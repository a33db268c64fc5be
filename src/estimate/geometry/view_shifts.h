/* Finds each view's shift, by reprojection. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_VIEW_SHIFTS_H
#define OGMCT_ESTIMATE_GEOMETRY_VIEW_SHIFTS_H

#include "estimate/geometry/reprojection.h"

typedef struct {
    bool is_along;     /* rows, rather than columns */
    bool is_moving;    /* the data have clearly asked for such shifts */
    double least_move; /* the length, as a root mean square, that is worth correcting */
} ogmct_shift_search;

/* Adds to `shifts`, which are the raw detector's own, if the search is moving or starts to. The
 * coarse scan has all views. */
bool ogmct_fit_shifts(ogmct_resolution resolution, const ogmct_kernel *kernel,
                      ogmct_shift_search *search, const ogmct_geometry *detector,
                      ogmct_shift *shifts, ogmct_error *error);

/* The misfit that would be left if each view could move across, and the root mean square of those
 * moves about their mean, in columns. */
bool ogmct_misfit_with_shifts(ogmct_resolution resolution, const ogmct_kernel *kernel,
                              const ogmct_geometry *detector, double *misfit, double *spread,
                              ogmct_error *error);

/* Takes from the shifts what a move of the whole object would explain, which leaves them smallest.
 * With `moves_axis`, what a move of the axis would explain goes to the detector's centre. */
void ogmct_least_shifts(ogmct_geometry *detector, bool moves_axis, ogmct_shift *shifts);

/* Less than this part of the misfit is left by shifts that are really there. Others take a tenth.
 */
#define OGMCT_CLEAR_SHIFTS 0.78

#endif
