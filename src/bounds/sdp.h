/* Small semidefinite programs, solved by DSDP where the build has it. */
#ifndef OGMCT_BOUNDS_SDP_H
#define OGMCT_BOUNDS_SDP_H

#include "base/error.h"

#include <stddef.h>

/* Symmetric matrices are packed: the lower triangle, row by row. */
static inline size_t ogmct_packed(size_t row, size_t column)
{
    return row * (row + 1) / 2 + column;
}

/* Minimise v[0] such that M(v) is positive semidefinite, for an affine M. */
typedef struct {
    size_t variables, order;
    const void *context;
    /* Overwrites `matrix` with M(v), packed. */
    void (*fill)(const void *context, const double *v, double *matrix);
} ogmct_sdp;

/* False, with the reason, in a build without DSDP. */
bool ogmct_can_solve_sdp(ogmct_error *error);

/* Overwrites v with a feasible point whose v[0] is the least to within 1e-6 of itself, or with NaN
 * if there is no feasible point. It works best when the optimal variables are not far from 1. */
bool ogmct_solve_sdp(const ogmct_sdp *problem, double *v, ogmct_error *error);

#endif
