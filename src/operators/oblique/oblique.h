/* The direct A and Aᵀ for views in any position, as patch.h defines them. A batch of screens is
 * held at a time. It has no back projection for FBP. */
#ifndef OGMCT_OPERATORS_OBLIQUE_OBLIQUE_H
#define OGMCT_OPERATORS_OBLIQUE_OBLIQUE_H

#include "operators/operator.h"

extern const ogmct_operator ogmct_oblique_operator;

#endif
