/* The least that must be solved for to explain the scan: how far beyond the image, and what beyond
 * a mask from a file. */
#ifndef OGMCT_ESTIMATE_PADDING_PADDING_H
#define OGMCT_ESTIMATE_PADDING_PADDING_H

#include "estimate/padding/grid.h"
#include "preprocess/sinogram/shadow.h"

/* Fills in the grid's margin and support, given its kept geometry and the sample's shadow. A side
 * of that which does not count has no reach, and is not crossed. */
bool ogmct_settle_margin(ogmct_context *context, const ogmct_calibration_options *options,
                         const ogmct_loader *loader, const ogmct_measurements *sample,
                         const ogmct_shadow *shadow, ogmct_grid *grid);

/* The most memory that it takes. */
double ogmct_margin_bytes(const ogmct_calibration_options *options, const ogmct_geometry *kept);

/* Whether the scan is simulated, and its phantom lies within the image's circle or square. */
bool ogmct_find_phantom_inside(ogmct_context *context, const ogmct_loader *loader, bool *is_inside);

#endif
