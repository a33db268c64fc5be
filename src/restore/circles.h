/* What was lost of layers that run in circles about a point near the axis, such as a battery's.
 * Each may be too faint to stand out along a short line. With that point moved onto the axis, all
 * views show them alike, and on both sides. */
#ifndef OGMCT_RESTORE_CIRCLES_H
#define OGMCT_RESTORE_CIRCLES_H

#include "model/cost.h"

/* Root mean squares of the offsets that were taken from the data. */
typedef struct {
    double all;
    double shared; /* of those that a column has in all rows */
} ogmct_ring_sizes;

typedef struct {
    double x, y;     /* that point, in columns */
    double *profile; /* for each column, of y - Ax */
} ogmct_circles;

/* For each row of W(y - Ax), on a circular orbit. `is_deep` is as in sectors.h. Returns one block,
 * to be freed; or NULL. */
ogmct_circles *ogmct_find_circles(const ogmct_terms *terms, const float *residual, bool is_deep,
                                  ogmct_ring_sizes rings, bool *has_any, ogmct_error *error);

/* For one search of each kind. */
double ogmct_circles_bytes(const ogmct_geometry *geometry);

/* Adds their part of W(y - Ax), times a factor. */
void ogmct_add_circles(const ogmct_terms *terms, const ogmct_circles *circles, float factor,
                       float *sinograms);

#endif
