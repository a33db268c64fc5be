/* The mean of a residual over the views. It holds what is left of the detector's offsets, which may
 * be many times the noise of such a mean, and what was lost of an object that is round about the
 * axis. Only the object is the same on both sides of the axis. */
#ifndef OGMCT_RESTORE_VIEW_MEAN_H
#define OGMCT_RESTORE_VIEW_MEAN_H

#include "model/cost.h"

/* Overwrites round[row][column] with the object's part, and says whether there is any. That leaves
 * W(y - Ax), and the rest of the mean is shrunk to the size of noise. */
bool ogmct_part_view_means(const ogmct_terms *terms, float *residual, float *round, bool *has_round,
                           ogmct_error *error);

/* Overwrites the sinograms with W times such a profile. */
void ogmct_spread_over_views(const ogmct_terms *terms, const float *round, float *sinograms);

#endif
