/* Finds the rotation axis: the centre at which each ray best matches the one that runs the other
 * way along the same line. After half a turn, those are only the first and last views, so
 * half_turn.h has the last word where it can. */
#ifndef OGMCT_ESTIMATE_CENTER_CENTER_H
#define OGMCT_ESTIMATE_CENTER_CENTER_H

#include "base/error.h"
#include "geometry/geometry.h"

/* A mismatch is 0 for a perfect match, and about 1 for rays that have nothing to do with each
 * other. */
typedef struct {
    double column;                   /* NaN if the scan has no opposite rays */
    double mismatch, given_mismatch; /* there, and at the geometry's own centre */
    double resolution; /* in columns: the detail that the spacing of the views lets it compare */
} ogmct_center_fit;

/* The sinograms are finite. */
bool ogmct_fit_center(const ogmct_geometry *geometry, const float *sinograms, ogmct_center_fit *fit,
                      ogmct_error *error);

/* Short of a whole turn, the axis is not sought within this part of the detector from either end:
 * too few rays would have their opposites measured. */
#define OGMCT_CENTER_RIM 0.2

#endif
