/* Between the order of the arrays, in which z runs slowest, and that of kernels/block.h, in which
 * it runs fastest. */
#ifndef OGMCT_OPERATORS_UPRIGHT_TRANSPOSE_H
#define OGMCT_OPERATORS_UPRIGHT_TRANSPOSE_H

#include "operators/kernels/kernel.h"

/* `length` neighbours in each of `depth` planes of an array, and the same in the kernels' order. */
typedef struct {
    size_t length, depth;
    size_t plane_stride;
    float *turned; /* [length][turned_stride] */
    ptrdiff_t turned_stride;
} ogmct_transposition;

/* Fills the depth up with zeros, to a multiple of OGMCT_DEPTH. */
void ogmct_transpose_in(const ogmct_kernel *kernel, const ogmct_transposition *turn,
                        const float *planes);

/* Overwrites the values in the planes, or adds to them. */
void ogmct_transpose_out(const ogmct_kernel *kernel, const ogmct_transposition *turn, bool adds,
                         float *planes);

#endif
