/* Columns of the detector that do not follow their neighbours, because they are stuck or erratic.
 */
#ifndef OGMCT_PREPROCESS_BAD_COLUMNS_H
#define OGMCT_PREPROCESS_BAD_COLUMNS_H

#include "preprocess/normalise.h"

/* Marks them whole. A wall that is nearly on the axis sways in the same way, and is spared.
 * `scratch` has a float for each view and each column. */
void ogmct_mark_erratic_columns(ogmct_sinogram sinogram, float *scratch, ogmct_tally *tally);

#endif
