/* What the kernels for many slices need of an instruction set: the type `floats`, with LANES lanes
 * and the usual operators, a transposition, and the step along z. */
#ifndef OGMCT_PROJECTOR_KERNELS_DEPTH_H
#define OGMCT_PROJECTOR_KERNELS_DEPTH_H

#include "base/memory.h"
#include "projector/kernels/block.h"

#include <math.h>

/* Output o covers the input from start + o × scale to the next one's start, where input i covers
 * i to i + 1. */
typedef struct {
    double start, scale;
    size_t inputs, outputs;
} axial_map;

/* The outputs that cover some input, widened to whole multiples of OGMCT_DEPTH. */
static inline ogmct_range outputs_in_reach(axial_map map)
{
    double per_input = 1 / map.scale, outputs = (double)(ptrdiff_t)map.outputs;
    ptrdiff_t begin = (ptrdiff_t)ogmct_clamp(-map.start * per_input, 0, outputs);
    ptrdiff_t end = (ptrdiff_t)ogmct_clamp(
        ((double)(ptrdiff_t)map.inputs - map.start) * per_input + 1, 0, outputs);
    if (begin >= end)
        return (ogmct_range){0, 0};
    return (ogmct_range){(size_t)begin / OGMCT_DEPTH * OGMCT_DEPTH,
                         ogmct_pieces((size_t)end, OGMCT_DEPTH) * OGMCT_DEPTH};
}

/* Each defines transpose(), and resample(map, outputs, in, out, adds), which gives each of those
 * outputs Σ overlap × input, or adds that to it. */
#ifdef OGMCT_VECTOR_KERNEL
#include "projector/kernels/vector_depth.h"
#else
#include "projector/kernels/portable_depth.h"
#endif

#endif
