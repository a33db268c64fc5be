/* Keeps the part of a polar image that is certainly no ring: the edges that cross only some spokes.
 *
 * A ring adds the same step to every spoke on its side of the axis. So at each radius, the step
 * that most spokes agree on is taken away, and only steps that then stand out of the noise are
 * kept. */
#ifndef OGMCT_PREPROCESS_RINGS_SPOKE_EDGES_H
#define OGMCT_PREPROCESS_RINGS_SPOKE_EDGES_H

#include "preprocess/rings/polar.h"

/* For each column: variances of the step that may have been lost, on average around the circle that
 * the column touches. */
typedef struct {
    double *texture; /* in steps too faint to be edges */
    double *edges;   /* in an edge that crosses most of a small circle */
} ogmct_lost_variances;

/* Replaces the image by that part, and overwrites the variances. */
bool ogmct_keep_edges(ogmct_polar *polar, ogmct_lost_variances lost, ogmct_error *error);

double ogmct_edges_bytes(size_t columns);

#endif
