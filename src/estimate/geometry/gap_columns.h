/* Where a gap between chips may be: there the step from one column to the next is, in view after
 * view, larger than the slope beside it. An edge that hardly moves looks the same, so the fit
 * decides. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_GAP_COLUMNS_H
#define OGMCT_ESTIMATE_GEOMETRY_GAP_COLUMNS_H

#include "preprocess/sinogram/sinogram.h"

/* At most so many, the likeliest, with widths of 0. `rows` are raw. */
bool ogmct_find_gap_columns(const ogmct_measurements *rows, size_t most, ogmct_gaps *gaps,
                            ogmct_error *error);

#endif
