/* Stripes: columns that read too high or too low in every view, and become rings.
 *
 * A round object on the axis makes stripes too. But they are kinks more than spikes, and each has a
 * twin on the other side of the axis; by those two signs they are spared. */
#ifndef OGMCT_PREPARE_STRIPES_H
#define OGMCT_PREPARE_STRIPES_H

#include "prepare/normalise.h"

/* The floats of scratch that both functions need. */
static inline size_t ogmct_stripe_scratch(size_t views, size_t columns)
{
    return views + 24 * columns;
}

/* Marks each column that does not follow its neighbours, because it is stuck or erratic. A
 * wall that is nearly on the axis sways in the same way, and may be spared. */
void ogmct_mark_erratic_columns(ogmct_sinogram sinogram, bool spares_walls, float *scratch,
                                ogmct_tally *tally);

/* Takes an offset from each column. `center` is the column of the axis. */
void ogmct_remove_stripes(ogmct_sinogram sinogram, double center, float *scratch);

#endif
