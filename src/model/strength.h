/* The automatic δ and β. Both scale with the unit of length, so the image does not depend on it. */
#ifndef OGMCT_MODEL_STRENGTH_H
#define OGMCT_MODEL_STRENGTH_H

#include "base/error.h"
#include "geometry/geometry.h"
#include "penalty/penalty.h"

typedef struct {
    double attenuation;    /* the object's typical attenuation */
    double gradient_noise; /* the deviation that the data's noise gives a pixel of the gradient */
    double weight;         /* of a typical ray through the object */
    double shadow;         /* its line integral */
    double noise;          /* the deviation of √w × a ray's noise */
} ogmct_scales;

/* `fbp` is the data's filtered back projection, or NULL to leave out the attenuation. */
bool ogmct_measure_scales(const ogmct_geometry *geometry, const float *data, const float *weights,
                          const float *fbp, ogmct_scales *scales, ogmct_error *error);

/* Those that were measured on that geometry, for another pixel. */
ogmct_scales ogmct_scales_for_pixel(ogmct_scales scales, const ogmct_geometry *geometry,
                                    double pixel);

/* With little noise, an image would ring to fit what voxels cannot. This counts that as noise in
 * the gradient. */
void ogmct_allow_for_voxels(const ogmct_geometry *geometry, const float *data, const float *weights,
                            ogmct_scales *scales);

double ogmct_automatic_delta(const ogmct_scales *scales);

/* For a potential with that δ. Each unit of sharpness halves it. */
double ogmct_automatic_beta(const ogmct_scales *scales, const ogmct_potential *potential,
                            double sharpness);

/* Sets β to what suits most objects, and fills in a δ or a blend that is NaN. */
void ogmct_guess_filters(const ogmct_scales *scales, ogmct_penalty *filters);

#endif
