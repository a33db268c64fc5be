/* A few coarse planes of a scan whose rows each see one slice, with what a mask lets them see. */
#ifndef OGMCT_ESTIMATE_PADDING_COARSE_PLANES_H
#define OGMCT_ESTIMATE_PADDING_COARSE_PLANES_H

#include "estimate/padding/mask.h"
#include "estimate/padding/search.h"

enum { OGMCT_COARSE_ROWS = 4, OGMCT_COARSE_VIEWS = 60, OGMCT_COARSE_COLUMNS = 48 }; /* at most */

typedef struct {
    const ogmct_geometry *kept;
    const ogmct_kernel *kernel;
    size_t sample_rows;
    ogmct_measurements rows; /* each is a mean of the sample's, and a cone's are taken for fans */
    double angles[OGMCT_COARSE_VIEWS];
    float *masks; /* for each row, a kept slice; NULL if no mask was added */
    ogmct_outline outlines[OGMCT_COARSE_ROWS];
} ogmct_coarse_planes;

/* Borrows `kept`. On failure too, `coarse` is to be released; it must not move until then. */
bool ogmct_coarsen(const ogmct_measurements *sample, const ogmct_geometry *kept,
                   const ogmct_kernel *kernel, ogmct_coarse_planes *coarse, ogmct_error *error);
void ogmct_coarse_planes_release(ogmct_coarse_planes *coarse);

/* Adds what a mask lets a row of the sample see. */
bool ogmct_coarse_add_mask(ogmct_coarse_planes *coarse, size_t row, const float *mask,
                           ogmct_error *error);

/* For a mask alone, rays that miss it do not count, since air may be a little off. */
bool ogmct_fit_planes(const ogmct_coarse_planes *coarse, ogmct_padding padding,
                      ogmct_quick_fit *fit, ogmct_error *error);

/* The most memory that all this takes, for margins up to that. */
double ogmct_coarse_planes_bytes(const ogmct_geometry *kept, bool has_mask, size_t margin);

#endif
