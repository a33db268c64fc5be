/* Averages rows of a scan onto a coarser detector. Plain bins would alias whatever is thinner than
 * they are, and no coarse image could then fit. So each bin is a quadratic spline, three bins wide.
 */
#ifndef OGMCT_PREPROCESS_SINOGRAM_REBIN_H
#define OGMCT_PREPROCESS_SINOGRAM_REBIN_H

#include "preprocess/rectify.h"

/* One of `rows` rows of the finer detector. */
typedef struct {
    size_t index, rows, columns;
    size_t view_step; /* every so many of its views are used */
    const float *data, *weights;
    size_t skipped; /* rows after it that were not read, and for which it stands too */
} ogmct_fine_row;

/* Adds the row's share to `coarse`, which starts at 0, and has a bin for so many columns and rows.
 */
bool ogmct_downsample_row(const ogmct_fine_row *fine, size_t across, size_t down,
                          const ogmct_measurements *coarse, ogmct_error *error);

#endif
