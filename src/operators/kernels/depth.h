/* What the kernels for many slices need of an instruction set: the type `floats`, with LANES lanes
 * and the usual operators, a transposition, and the step along z. */
#ifndef OGMCT_OPERATORS_KERNELS_DEPTH_H
#define OGMCT_OPERATORS_KERNELS_DEPTH_H

#include "base/memory.h"
#include "operators/kernels/block.h"

#include <math.h>

/* Output o covers the input from start + o × scale to the next one's start, where input i covers
 * i to i + 1. */
typedef struct {
    double start, scale;
    size_t inputs;
    size_t begin, end; /* the outputs to work out: multiples of LANES, which reach the input */
} axial_map;

/* One or two arrays, and how much of each output is added to them. */
typedef struct {
    int count;
    float *arrays[2];
    float weights[2];
} outlet;

/* Each defines transpose(), and resample(map, in, out), whose outputs are Σ overlap × input. */
#ifdef OGMCT_VECTOR_KERNEL
#include "operators/kernels/vector_depth.h"
#else
#include "operators/kernels/portable_depth.h"
#endif

#endif
