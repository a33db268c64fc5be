/* The padding of a scan in which no row sees one slice, searched for on a coarse copy of it all. */
#ifndef OGMCT_ESTIMATE_PADDING_TILTED_H
#define OGMCT_ESTIMATE_PADDING_TILTED_H

#include "estimate/padding/grid.h"

/* Fills in the grid's margin, support, attenuation and whether it is long, given its kept geometry.
 */
bool ogmct_pad_volume(ogmct_context *context, const ogmct_calibration_options *options,
                      const ogmct_loader *loader, ogmct_grid *grid);

/* The most memory that it takes. */
double ogmct_volume_padding_bytes(const ogmct_loader *loader, const ogmct_geometry *kept);

#endif
