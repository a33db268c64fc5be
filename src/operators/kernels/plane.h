/* What the kernel for views in any position works on: one grid of cells, stretched and moved onto
 * another. */
#ifndef OGMCT_OPERATORS_KERNELS_PLANE_H
#define OGMCT_OPERATORS_KERNELS_PLANE_H

#include "geometry/geometry.h"

/* Values outside the two ranges count as 0. Its lines are readable and finite out to the next
 * multiples of OGMCT_DEPTH on both sides. */
typedef struct {
    float *values; /* [line][stride] */
    size_t stride;
    ogmct_range lines, along;
} ogmct_plane;

/* Output o covers the inputs from start + o × scale to the next one's start, where input i covers i
 * to i + 1. */
typedef struct {
    double start, scale;
} ogmct_stretch;

/* Adds gain × Σ area of overlap × input to each output, with areas counted in inputs. The output
 * is transposed: maps[0] is from its places along a line to the input's lines, and maps[1] from its
 * lines to the input's places along one. */
typedef void ogmct_plane_operation(const ogmct_plane *in, const ogmct_stretch maps[2], double gain,
                                   const ogmct_plane *out);

#endif
