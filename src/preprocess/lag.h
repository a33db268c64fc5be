/* A detector's lag: a part of each signal comes late, and fades from view to view. */
#ifndef OGMCT_PREPROCESS_LAG_H
#define OGMCT_PREPROCESS_LAG_H

#include "preprocess/sinogram/sinogram.h"
#include "source/layout.h"

/* Undoes it in a row of line integrals, which has every so many of the layout's views. Between
 * those, the signal is taken to change evenly. `scratch` has room for two views. */
void ogmct_undo_lag(ogmct_lag lag, const ogmct_layout *layout, size_t view_step,
                    ogmct_sinogram sinogram, float *scratch);

#endif
