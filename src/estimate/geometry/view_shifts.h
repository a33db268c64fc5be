/* Finds each view's shift and the error of its angle, by reprojection. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_VIEW_SHIFTS_H
#define OGMCT_ESTIMATE_GEOMETRY_VIEW_SHIFTS_H

#include "estimate/geometry/reprojection.h"

typedef enum {
    OGMCT_SHIFT_ACROSS,
    OGMCT_SHIFT_ALONG,
    OGMCT_SHIFT_TURN,
    OGMCT_SHIFT_KINDS
} ogmct_shift_kind;

typedef struct {
    bool is_moving[OGMCT_SHIFT_KINDS]; /* the data have clearly asked for such shifts */
    bool has_moved;                    /* a fit sets it if it changes them by more than a trifle */
    bool is_thorough;                  /* it also follows what changes slowly from view to view */
    bool moves_axis;                   /* what all views have in common goes to the centre */
    double least_move;   /* the length, as a root mean square, that is worth correcting */
    ogmct_shift *shifts; /* for each view; they start as a copy of the instrument's */
} ogmct_shift_search;

/* If that kind is moving or starts to, adds to the shifts of the coarse scan's views, and makes
 * them the instrument's. */
bool ogmct_fit_shifts(ogmct_resolution resolution, const ogmct_kernel *kernel,
                      ogmct_shift_kind kind, ogmct_shift_search *search,
                      ogmct_instrument *instrument, ogmct_error *error);

#endif
