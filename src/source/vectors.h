/* The geometry of a scan from geometry.vectors. */
#ifndef OGMCT_SOURCE_VECTORS_H
#define OGMCT_SOURCE_VECTORS_H

#include "base/context.h"
#include "source/options.h"

/* The whole scan, with no image. Its poses are NULL if the table spells out a regular orbit. The
 * caller frees both arrays, on failure too. */
typedef struct {
    ogmct_geometry geometry;
    double *angles;
    ogmct_pose *poses;
} ogmct_tabled_scan;

/* `whole` has the detector's size, and the number of views or 0. */
bool ogmct_read_vectors(ogmct_context *context, const ogmct_layout_options *options,
                        ogmct_extent whole, ogmct_tabled_scan *scan);

#endif
