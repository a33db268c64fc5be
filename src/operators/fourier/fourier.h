/* A and Aᵀ of a parallel scan through the image's spectrum, in the order of N² log N steps for a
 * slice. Each is the other's exact transpose. They follow the direct pair except in what is finer
 * than a column, and so have small negative entries. */
#ifndef OGMCT_OPERATORS_FOURIER_FOURIER_H
#define OGMCT_OPERATORS_FOURIER_FOURIER_H

#include "operators/kernels/kernel.h"

typedef struct ogmct_fourier ogmct_fourier;

/* Whether it is much the faster, and its images are as good. */
bool ogmct_suits_fourier(const ogmct_geometry *geometry);

/* Borrows the geometry. */
ogmct_fourier *ogmct_fourier_create(const ogmct_geometry *geometry, const ogmct_kernel *kernel,
                                    ogmct_error *error);
void ogmct_fourier_destroy(ogmct_fourier *fourier);
double ogmct_fourier_bytes(const ogmct_geometry *geometry);

void ogmct_fourier_project(ogmct_fourier *fourier, const float *image, float *sinograms);

/* image = scale Aᵀ sinograms */
void ogmct_fourier_back_project(ogmct_fourier *fourier, double scale, const float *sinograms,
                                float *image);

#endif
