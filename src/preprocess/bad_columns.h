/* Columns of the detector that fail, or that do not follow their neighbours. They are marked whole.
 */
#ifndef OGMCT_PREPROCESS_BAD_COLUMNS_H
#define OGMCT_PREPROCESS_BAD_COLUMNS_H

#include "preprocess/sinogram/sinogram.h"
#include "source/tally.h"

/* Those that have far more bad readings than their neighbours. */
void ogmct_mark_failing_columns(ogmct_sinogram sinogram, ogmct_tally *tally);

/* Those that are stuck or erratic. A wall that is nearly on the axis sways in the same way, and is
 * spared. `scratch` has a float for each view and each column. */
void ogmct_mark_erratic_columns(ogmct_sinogram sinogram, float *scratch, ogmct_tally *tally);

#endif
