/* What opposite rays say of the column of the rotation axis. */
#ifndef OGMCT_ESTIMATE_CENTER_CENTER_MATCH_H
#define OGMCT_ESTIMATE_CENTER_CENTER_MATCH_H

#include "estimate/center/center.h"
#include "estimate/geometry/fit.h"
#include "preprocess/loader.h"

/* Moves the scan's axis to the best match if it is sought, and otherwise warns of one that clearly
 * disagrees. `spread` holds raw rows from all over the detector. */
bool ogmct_match_center(ogmct_context *context, ogmct_standing standing, ogmct_loader *loader,
                        const ogmct_measurements *spread, ogmct_center_fit *match);

bool ogmct_warn_of_center(ogmct_context *context, double given, double found);
bool ogmct_is_good_match(const ogmct_center_fit *match);

/* Tells of the centre that was found, as a warning if it is unsure. A poor match `is_explained` if
 * another fault was found. `uncertainty` is that of reprojection, in columns, or NaN. */
bool ogmct_tell_center(ogmct_context *context, const ogmct_layout *layout,
                       const ogmct_center_fit *match, bool is_explained, double uncertainty);

#endif
