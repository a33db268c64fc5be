#include "operators/upright/transpose.h"

#include "base/memory.h"

#include <string.h>

enum { SIDE = OGMCT_DEPTH };

static inline void copy_run(const float *from, size_t count, bool adds, float *to)
{
    if (count == SIDE && !adds)
        memcpy(to, from, SIDE * sizeof *to);
    else
#pragma omp simd
        for (size_t i = 0; i < count; i++)
            to[i] = adds ? to[i] + from[i] : from[i];
}

OGMCT_CLONED void ogmct_transpose_in(const ogmct_kernel *kernel, const ogmct_transposition *turn,
                                     const float *planes)
{
    for (size_t z = 0; z < turn->depth; z += SIDE)
        for (size_t i = 0; i < turn->length; i += SIDE) {
            size_t depth = ogmct_min_size(SIDE, turn->depth - z),
                   length = ogmct_min_size(SIDE, turn->length - i);
            const float *from = planes + z * turn->plane_stride + i;
            float *to = turn->turned + (ptrdiff_t)i * turn->turned_stride + z;
            if (depth == SIDE && length == SIDE) {
                kernel->transpose(from, (ptrdiff_t)turn->plane_stride, to, turn->turned_stride);
                continue;
            }
            _Alignas(64) float square[SIDE * SIDE] = {0}, turned[SIDE * SIDE];
            for (size_t plane = 0; plane < depth; plane++)
                copy_run(from + plane * turn->plane_stride, length, false, square + plane * SIDE);
            kernel->transpose(square, SIDE, turned, SIDE);
            for (size_t j = 0; j < length; j++)
                copy_run(turned + j * SIDE, SIDE, false, to + (ptrdiff_t)j * turn->turned_stride);
        }
}

OGMCT_CLONED void ogmct_transpose_out(const ogmct_kernel *kernel, const ogmct_transposition *turn,
                                      bool adds, float *planes)
{
    for (size_t z = 0; z < turn->depth; z += SIDE)
        for (size_t i = 0; i < turn->length; i += SIDE) {
            size_t depth = ogmct_min_size(SIDE, turn->depth - z),
                   length = ogmct_min_size(SIDE, turn->length - i);
            const float *from = turn->turned + (ptrdiff_t)i * turn->turned_stride + z;
            _Alignas(64) float square[SIDE * SIDE];
            if (length == SIDE) {
                kernel->transpose(from, turn->turned_stride, square, SIDE);
            } else {
                _Alignas(64) float turned[SIDE * SIDE] = {0};
                for (size_t j = 0; j < length; j++)
                    copy_run(from + (ptrdiff_t)j * turn->turned_stride, SIDE, false,
                             turned + j * SIDE);
                kernel->transpose(turned, SIDE, square, SIDE);
            }
            for (size_t plane = 0; plane < depth; plane++)
                copy_run(square + plane * SIDE, length, adds,
                         planes + (z + plane) * turn->plane_stride + i);
        }
}
