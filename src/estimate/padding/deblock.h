/* An image of wide square pixels stands for a smooth one. The pixels' corners cast fine detail that
 * the object does not have, and their width dulls the detail that it has. */
#ifndef OGMCT_ESTIMATE_PADDING_DEBLOCK_H
#define OGMCT_ESTIMATE_PADDING_DEBLOCK_H

#include "base/error.h"
#include "geometry/geometry.h"

/* Filters its projections along the columns, in place, into about those of the smooth image. Pixels
 * no wider than a column need no filter. */
bool ogmct_deblock(const ogmct_geometry *geometry, float *sinograms, ogmct_error *error);

#endif
