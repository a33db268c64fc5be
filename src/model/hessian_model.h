/* M, a model of the AᵀWA of a scan on a circle, which takes about one walk through the
 * image to apply.
 *
 * AᵀWA is a blur with the gain K / (π × frequency), where K sums the weights of the rays through a
 * pixel. M builds that gain octave by octave: K times the image itself, and K times the Laplacian
 * of each level of a pyramid. What is smoother than the last level goes through a binned scan. M is
 * symmetric and positive semidefinite; how close it is decides only how soon `fast` converges. */
#ifndef OGMCT_MODEL_HESSIAN_MODEL_H
#define OGMCT_MODEL_HESSIAN_MODEL_H

#include "model/cost.h"

typedef struct ogmct_hessian_model ogmct_hessian_model;

/* K is taken to be constant down each band of so many rows. */
enum { OGMCT_BAND = 16 };

/* Borrows the terms. */
ogmct_hessian_model *ogmct_hessian_model_create(const ogmct_terms *terms, ogmct_error *error);
void ogmct_hessian_model_destroy(ogmct_hessian_model *model);
double ogmct_hessian_model_bytes(const ogmct_geometry *geometry);

/* The rows through which M joins some slices to others. Its binned image is a little wider than the
 * image, so a team's member needs these besides those that see its slices. */
ogmct_range ogmct_rows_modelled(const ogmct_geometry *geometry, ogmct_range slices);

/* K along a band of a slice. */
const float *ogmct_hessian_model_weights(const ogmct_hessian_model *model, size_t slice,
                                         size_t band);

/* M (y - x) comes in two parts. The first borrows y and x, and spoils an image of scratch. */
void ogmct_hessian_model_prepare(ogmct_hessian_model *model, const float *y, const float *x,
                                 float *scratch);

/* The second overwrites `out` with one row of base + M (y - x). Threads may call it at once. */
void ogmct_hessian_model_row(const ogmct_hessian_model *model, size_t slice, size_t row,
                             const float *base, float *out);

#endif
