/* One matched filter, tried all over a tile: a spot, or a line in each direction that is nearer to
 * the columns than to the rows. */
#ifndef OGMCT_RESTORE_PROBE_H
#define OGMCT_RESTORE_PROBE_H

#include "restore/segment.h"

#include <float.h>

/* In pixels. Across, it is a Gaussian of that deviation. A length of 1 makes a spot. A line as long
 * as a segment is fitted to what it finds. */
typedef struct {
    double width;
    size_t length;
} ogmct_probe;

/* A residual below these parts of the steps around it is what pixels miss of them. That misfit runs
 * along an edge and changes sign across it, so a spot has less of it than a line. */
#define OGMCT_LINE_SHARE 0.15F
#define OGMCT_SPOT_SHARE 0.075F

static inline float ogmct_least_share(ogmct_probe probe)
{
    return probe.length > 1 ? OGMCT_LINE_SHARE : OGMCT_SPOT_SHARE;
}

/* From 0 at the misfit that pixels could leave there, to 1 at twice that. */
static inline float ogmct_clearance(float height, float misfit)
{
    float excess = height / (misfit + FLT_MIN) - 1;
    return excess < 0 ? 0 : excess > 1 ? 1 : excess;
}

/* Tiles. The first three have been blurred by the probe's width. */
typedef struct {
    ogmct_sides sides;
    const float *kept;
    const float *lost, *noise; /* over the scale; the first without what pixels miss of edges */
    const float *scale;        /* of the noise; 0 where nothing is solved for */
    const float *detail;       /* what is lost, blurred by half as much */
    const float *edges;        /* the height of the steps in the reconstruction nearby */
    const float *image;        /* what is kept, with no blur */
    double threshold;          /* deviations */
} ogmct_probed;

/* Tiles. Where a feature is found, a weight is added to `cover`, and that times what is lost to
 * `sums`. The part of that which is only noise is added to `withheld` too. */
typedef struct {
    float *sums, *withheld, *cover;
} ogmct_canvas;

/* Returns whether it found any feature. */
bool ogmct_try_probe(ogmct_probe probe, const ogmct_probed *tile, ogmct_canvas on);

#endif
