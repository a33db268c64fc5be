/* The direct A and Aᵀ where every view is upright, as bundle.h defines them. */
#ifndef OGMCT_OPERATORS_UPRIGHT_UPRIGHT_H
#define OGMCT_OPERATORS_UPRIGHT_UPRIGHT_H

#include "operators/operator.h"

extern const ogmct_operator ogmct_upright_operator;

/* About how long a pass takes, in passes over a single slice. */
size_t ogmct_upright_effort(const ogmct_geometry *geometry);

#endif
