/* How well a grid can explain the scan, from a quick fit to a copy of a few thousand rays. */
#ifndef OGMCT_ESTIMATE_PADDING_QUICK_FIT_H
#define OGMCT_ESTIMATE_PADDING_QUICK_FIT_H

#include "estimate/padding/mask.h"
#include "operators/kernels/kernel.h"
#include "preprocess/rectify.h"

enum { OGMCT_COARSE_ROWS = 4, OGMCT_COARSE_VIEWS = 60, OGMCT_COARSE_COLUMNS = 48 }; /* at most */

typedef struct {
    const ogmct_geometry *kept;
    const ogmct_kernel *kernel;
    size_t sample_rows;
    ogmct_measurements rows; /* each is a mean of the sample's, and a cone's are taken for fans */
    double angles[OGMCT_COARSE_VIEWS];
    float *masks; /* for each row, a kept slice; NULL if no mask was added */
    ogmct_outline outlines[OGMCT_COARSE_ROWS];
} ogmct_coarse_fit;

/* Borrows `kept`. On failure too, `coarse` is to be released; it must not move until then. */
bool ogmct_coarsen(const ogmct_measurements *sample, const ogmct_geometry *kept,
                   const ogmct_kernel *kernel, ogmct_coarse_fit *coarse, ogmct_error *error);
void ogmct_coarse_fit_release(ogmct_coarse_fit *coarse);

/* Adds what a mask lets a row of the sample see. */
bool ogmct_coarse_add_mask(ogmct_coarse_fit *coarse, size_t row, const float *mask,
                           ogmct_error *error);

/* The weighted residual, over the data's norm, of the best image that is nowhere negative. For a
 * mask alone, rays that miss it do not count, since air may be a little off. */
bool ogmct_coarse_misfit(const ogmct_coarse_fit *coarse, ogmct_support_kind support, size_t margin,
                         double *misfit, ogmct_error *error);

/* The most memory that all this takes, for margins up to that. */
double ogmct_coarse_fit_bytes(const ogmct_geometry *kept, bool has_mask, size_t margin);

/* The same fit for any small scan, on the grid of its own geometry. */
typedef struct {
    double misfit;
    double attenuation; /* the image's attenuation, averaged with itself as the weight */
} ogmct_quick_fit;

bool ogmct_fit_quickly(const ogmct_measurements *rows, const ogmct_kernel *kernel,
                       const unsigned char *is_free, bool skips_air, ogmct_quick_fit *fit,
                       ogmct_error *error);
double ogmct_quick_fit_bytes(const ogmct_geometry *grid);

/* Frees each pixel of a coarse slice that has a part of the mask. That slice also spans the margin.
 */
void ogmct_mark_coarse_mask(const float *mask, size_t size, size_t margin, size_t coarse_size,
                            unsigned char *is_free);

#endif
