/* What must be solved for around the volume, where no row sees one slice: from quick fits to a
 * coarse copy of the whole scan. */
#ifndef OGMCT_ESTIMATE_PADDING_SURROUNDINGS_H
#define OGMCT_ESTIMATE_PADDING_SURROUNDINGS_H

#include "estimate/padding/grid.h"

/* Fills in the grid's margin, support, level and whether it is long, given its kept geometry. */
bool ogmct_settle_surroundings(ogmct_context *context, const ogmct_calibration_options *options,
                               const ogmct_loader *loader, ogmct_grid *grid);

/* The most memory that it takes. */
double ogmct_surroundings_bytes(const ogmct_loader *loader, const ogmct_geometry *kept);

#endif
