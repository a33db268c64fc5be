/* A stack's parts are circles, each with an axis of its own, and are calibrated as such. */
#ifndef OGMCT_ESTIMATE_PARTS_H
#define OGMCT_ESTIMATE_PARTS_H

#include "estimate/geometry/alignment.h"

/* As ogmct_align. The part with that index shows the instrument. What sets the others apart from it
 * becomes their shifts, if those are sought; and all heights are refined. */
bool ogmct_align_parts(ogmct_context *context, const ogmct_search *finds, size_t index,
                       ogmct_loader *loader, ogmct_fit_report *report);

/* The most memory that it takes. */
double ogmct_parts_bytes(const ogmct_search *finds, const ogmct_loader *loader);

/* Some rows of each part, as sinograms with the angles of the longest. On failure too, `sample` is
 * to be released. */
bool ogmct_load_part_planes(ogmct_context *context, const ogmct_loader *loader,
                            ogmct_measurements *sample);

/* Their geometry, in which each row stands for one slice. */
ogmct_geometry ogmct_part_planes(const ogmct_layout *layout);

#endif
