/* The noise of the mean flat is in every view alike, so even a perfect detector has offsets that
 * large. The flats show it where no object can confound it. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_FLAT_NOISE_H
#define OGMCT_ESTIMATE_RADIOMETRY_FLAT_NOISE_H

#include "source/scan.h"

/* Its usual deviation in the layout's rows, as a line integral; 0 with fewer than two flats. */
bool ogmct_measure_flat_noise(const ogmct_frames *frames, const ogmct_layout *layout,
                              double *deviation, ogmct_error *error);

#endif
