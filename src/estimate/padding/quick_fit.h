/* How well a grid can explain a scan, from a quick solve on a copy of a few thousand rays. */
#ifndef OGMCT_ESTIMATE_PADDING_QUICK_FIT_H
#define OGMCT_ESTIMATE_PADDING_QUICK_FIT_H

#include "operators/kernels/kernel.h"
#include "preprocess/sinogram/sinogram.h"

typedef struct {
    double misfit; /* the weighted residual, over the data's norm, of the best image that is nowhere
                      negative */
    double attenuation; /* that image's, averaged with itself as the weight */
} ogmct_quick_fit;

/* On the grid of the rows' own geometry. With `skips_air`, rays that miss the free pixels do not
 * count. */
bool ogmct_fit_quickly(const ogmct_measurements *rows, const ogmct_kernel *kernel,
                       const unsigned char *is_free, bool skips_air, ogmct_quick_fit *fit,
                       ogmct_error *error);
double ogmct_quick_fit_bytes(const ogmct_geometry *grid);

/* Gives a coarse detector slices that cover the kept image and that margin, in pixels about as wide
 * as its columns, but in no more than `widest` of them across. */
ogmct_geometry ogmct_with_coarse_grid(ogmct_geometry coarse, const ogmct_geometry *kept,
                                      size_t margin, size_t widest);

/* Frees each pixel of a coarse slice that has a part of the mask. That slice also spans the margin.
 */
void ogmct_mark_coarse_mask(const ogmct_geometry *kept, const float *mask,
                            const ogmct_geometry *coarse, unsigned char *is_free);

#endif
