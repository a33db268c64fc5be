/* The image of what a residual holds, on any orbit: its back projection, with the blur undone. Each
 * ray counts by the root of its weight. That makes the noise alike in all directions, even in a
 * dense object: with no weights it would run along the darkest rays, and with whole ones along the
 * brightest. */
#ifndef OGMCT_RESTORE_RESIDUAL_IMAGE_H
#define OGMCT_RESTORE_RESIDUAL_IMAGE_H

#include "base/fft.h"
#include "model/cost.h"

typedef struct {
    const ogmct_terms *terms;
    const ogmct_geometry *geometry;
    ogmct_fft *fft;
    float least_weight; /* below which a ray counts by its whole weight */
} ogmct_imager;

/* Borrows the terms. On failure too, `imager` is to be released. */
bool ogmct_imager_open(ogmct_imager *imager, const ogmct_terms *terms, double least_weight,
                       ogmct_error *error);
void ogmct_imager_release(ogmct_imager *imager);
double ogmct_imager_bytes(const ogmct_geometry *geometry);

/* Overwrites W(y - Ax) with about √W(y - Ax). */
void ogmct_whiten_residual(const ogmct_imager *imager, float *residual);

/* From a whitened residual. Overwrites the image, which is still to be multiplied by the gains. */
void ogmct_image_residual(const ogmct_imager *imager, const float *residual, float *image);

/* Overwrites `gains`, an image that is 0 where nothing is solved for, and spoils a set of
 * sinograms. */
bool ogmct_find_gains(const ogmct_imager *imager, float *room, float *gains, ogmct_error *error);

#endif
