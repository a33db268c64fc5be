/* The padding of a scan whose rows each see one slice: bracketed by its shadow, and then searched
 * for on a few coarse planes. */
#ifndef OGMCT_ESTIMATE_PADDING_PLANAR_H
#define OGMCT_ESTIMATE_PADDING_PLANAR_H

#include "estimate/padding/grid.h"
#include "preprocess/sinogram/shadow.h"

/* Fills in the grid's margin and support, given its kept geometry and the sample's shadow. A side
 * of that which does not count has no reach, and is not crossed. */
bool ogmct_pad_planes(ogmct_context *context, const ogmct_calibration_options *options,
                      const ogmct_loader *loader, const ogmct_measurements *sample,
                      const ogmct_shadow *shadow, ogmct_grid *grid);

/* The most memory that it takes. */
double ogmct_planar_padding_bytes(const ogmct_calibration_options *options,
                                  const ogmct_geometry *kept);

#endif
