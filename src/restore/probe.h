/* One matched filter, tried all over a tile: a spot, or a line in each direction that is nearer to
 * the columns than to the rows. */
#ifndef OGMCT_RESTORE_PROBE_H
#define OGMCT_RESTORE_PROBE_H

#include "restore/segment.h"

#include <float.h>

/* A residual below this part of the steps around it is what pixels miss of them. */
#define OGMCT_LEAST_SHARE 0.15F

/* From 0 where pixels could miss that much of the edges there, to 1. */
static inline float ogmct_clearance(float height, float edges)
{
    float excess = height / (OGMCT_LEAST_SHARE * edges + FLT_MIN) - 1;
    return excess < 0 ? 0 : excess > 1 ? 1 : excess;
}

/* In pixels. Across, it is a Gaussian of that deviation. A length of 1 makes a spot. A line as long
 * as a segment is fitted to what it finds. */
typedef struct {
    double width;
    size_t length;
} ogmct_probe;

/* Tiles. The first three have been blurred by the probe's width. */
typedef struct {
    ogmct_sides sides;
    const float *kept;
    const float *lost, *noise; /* over the scale; the first without what pixels miss of edges */
    const float *scale;        /* of the noise; 0 where nothing is solved for */
    const float *detail;       /* what is lost, blurred by half as much */
    const float *edges;        /* the height of the steps in the reconstruction nearby */
    double threshold;          /* deviations */
} ogmct_probed;

/* Where it finds a feature, it adds a weight to `cover`, and that times what is lost to `sums`.
 * Returns whether there is any. */
bool ogmct_try_probe(ogmct_probe probe, const ogmct_probed *tile, float *sums, float *cover);

#endif
