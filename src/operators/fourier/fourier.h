/* A and Aᵀ of a parallel scan through the image's spectrum, in the order of N² log N steps for a
 * slice. Each is the other's exact transpose. They follow the direct pair except in what is finer
 * than a column, and so have small negative entries. */
#ifndef OGMCT_OPERATORS_FOURIER_FOURIER_H
#define OGMCT_OPERATORS_FOURIER_FOURIER_H

#include "operators/operator.h"

/* All views must be in one subset. */
extern const ogmct_operator ogmct_fourier_operator;

/* Whether this, or that of fan.h or cone.h, is much the faster, and its images are as good. */
bool ogmct_suits_fourier(const ogmct_geometry *geometry);

#endif
