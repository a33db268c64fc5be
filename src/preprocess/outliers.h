/* Stray hits on the detector, and other readings that stand alone. */
#ifndef OGMCT_PREPROCESS_OUTLIERS_H
#define OGMCT_PREPROCESS_OUTLIERS_H

#include "preprocess/sinogram/sinogram.h"
#include "source/tally.h"

/* Marks each spike, up to two columns wide, that is far above the noise and that neither
 * neighbouring view continues. A thin wire makes a spike too, but in every view. */
void ogmct_mark_outliers(ogmct_sinogram sinogram, const ogmct_geometry *geometry, bool is_counted,
                         ogmct_tally *tally);

#endif
