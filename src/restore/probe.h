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

/* A residual below these parts of the steps around it is what pixels miss of them. That misfit is
 * about a pixel wide and changes sign along an edge, so a spot averages away more of it the wider
 * it is. A small feature's own outline would otherwise hide what it has lost. */
#define OGMCT_LINE_SHARE 0.15F
#define OGMCT_SPOT_SHARE 0.045F

static inline float ogmct_least_share(ogmct_probe probe)
{
    return probe.length > 1 ? OGMCT_LINE_SHARE : OGMCT_SPOT_SHARE / (float)probe.width;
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
    double threshold;          /* deviations */
} ogmct_probed;

/* Where it finds a feature, it adds a weight to `cover`, and that times what is lost to `sums`.
 * Returns whether there is any. */
bool ogmct_try_probe(ogmct_probe probe, const ogmct_probed *tile, float *sums, float *cover);

#endif
