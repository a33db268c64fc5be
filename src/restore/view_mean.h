/* The mean of a residual over the views holds what is left of the detector's offsets, which may be
 * many times the noise of such a mean. Near the axis, that would pass for a spot. */
#ifndef OGMCT_RESTORE_VIEW_MEAN_H
#define OGMCT_RESTORE_VIEW_MEAN_H

#include "model/cost.h"

/* Shrinks what all views have in common, and its drift, to the size of noise. `rings` is the root
 * mean square of the offsets that were taken from the data. */
bool ogmct_shrink_view_means(const ogmct_terms *terms, double rings, float *residual,
                             ogmct_error *error);

#endif
