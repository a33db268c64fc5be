/* The automatic δ and β. Both scale with the unit of length, so the image does not depend on it. */
#ifndef OGMCT_MODEL_STRENGTH_H
#define OGMCT_MODEL_STRENGTH_H

#include "model/cost.h"

typedef struct {
    double level;          /* the object's typical attenuation */
    double gradient_noise; /* the deviation that the data's noise gives a pixel of the gradient */
} ogmct_scales;

/* `fbp` is the problem's filtered back projection. */
bool ogmct_measure_scales(const ogmct_problem *problem, const float *fbp, ogmct_scales *scales,
                          ogmct_error *error);

double ogmct_automatic_delta(const ogmct_scales *scales);

/* For a potential with that δ. Each unit of sharpness halves it. */
double ogmct_automatic_beta(const ogmct_scales *scales, const ogmct_potential *potential,
                            double sharpness);

#endif
