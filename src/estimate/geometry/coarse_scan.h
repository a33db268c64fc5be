/* A scan averaged onto a small detector, as it was measured: not yet straightened, and with its
 * stripes. It is what the geometry is tried on. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_COARSE_SCAN_H
#define OGMCT_ESTIMATE_GEOMETRY_COARSE_SCAN_H

#include "preprocess/loader.h"

/* Beyond this line integral, rays are starved and hardened, and count for less and less. */
#define OGMCT_DARKEST_TRUSTED 3.0F

/* Pixels that do not fill a bin are dropped. */
typedef struct {
    size_t across, down; /* the selected columns and rows in a bin */
    size_t view_step;    /* every so many views are kept */
} ogmct_binning;

typedef struct {
    ogmct_binning binning;
    size_t views, rows, columns;
    float *data, *weights;      /* [row][view][column]; finite, and from 0 for a bad bin to 1 */
    double variance;            /* of a value's noise, on average */
    const ogmct_loader *loader; /* that it was read with; borrowed */
} ogmct_coarse_scan;

/* With no values yet: the binning of that detector. */
ogmct_coarse_scan ogmct_plan_coarse_scan(const ogmct_geometry *detector, ogmct_binning binning);
void ogmct_coarse_scan_release(ogmct_coarse_scan *coarse);

/* Fills planned scans, in one reading of the selected rows. On
 * failure too, they are to be released. */
bool ogmct_load_coarse_scans(ogmct_context *context, const ogmct_loader *loader,
                             ogmct_coarse_scan *coarse, size_t count);

/* The most memory that the reading takes, besides the coarse scans. */
double ogmct_coarse_reading_bytes(const ogmct_loader *loader);

static inline size_t ogmct_coarse_size(const ogmct_coarse_scan *coarse)
{
    return coarse->rows * coarse->views * coarse->columns;
}

static inline double ogmct_coarse_bytes(const ogmct_coarse_scan *coarse)
{
    return 2 * sizeof(float) * (double)coarse->rows * (double)coarse->views *
           (double)coarse->columns;
}

#endif
