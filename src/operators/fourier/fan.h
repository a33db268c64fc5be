/* A and Aᵀ of a fan on a circle, by rebinning. A parallel scan with ample views is projected
 * through the image's spectrum, and the fan's rays are interpolated between its rays. Each is the
 * other's exact transpose. A ray keeps the width that it has at the axis. */
#ifndef OGMCT_OPERATORS_FOURIER_FAN_H
#define OGMCT_OPERATORS_FOURIER_FAN_H

#include "operators/operator.h"

/* All views must be in one subset. FBP's back projection has other weights, and is the direct one.
 */
extern const ogmct_operator ogmct_fourier_fan_operator;

#endif
