/* The image of what a residual holds, on any orbit: its back projection, with the blur of AᵀWA
 * undone. Unlike its FBP, that trusts each ray only as far as the cost does. */
#ifndef OGMCT_RESTORE_RESIDUAL_IMAGE_H
#define OGMCT_RESTORE_RESIDUAL_IMAGE_H

#include "base/fft.h"
#include "model/cost.h"

typedef struct {
    const ogmct_terms *terms;
    const ogmct_geometry *geometry;
    const float *gains; /* for each voxel; 0 where nothing is solved for */
    ogmct_fft *fft;
} ogmct_imager;

/* Borrows the terms, and overwrites and borrows the image `room`. On failure too, `imager` is to be
 * released. */
bool ogmct_imager_open(ogmct_imager *imager, const ogmct_terms *terms, float *room,
                       ogmct_error *error);
void ogmct_imager_release(ogmct_imager *imager);
double ogmct_imager_bytes(const ogmct_geometry *geometry);

/* `residual` is W(y - Ax). Overwrites the image. */
void ogmct_image_residual(const ogmct_imager *imager, const float *residual, float *image);

#endif
