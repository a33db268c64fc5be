/* A slice at half its resolution, and the transpose of that step, a row at a time. The filter is
 * (1, 3, 3, 1) / 8 each way, and the coarse slice has a rim that takes what spills over. */
#ifndef OGMCT_MODEL_PYRAMID_H
#define OGMCT_MODEL_PYRAMID_H

#include "geometry/geometry.h"

/* In fine pixels, on each side. It makes the coarse size even, so that all levels share a middle.
 */
static inline size_t ogmct_pyramid_rim(size_t size)
{
    return 2 + (size + 1) / 2 % 2;
}

static inline size_t ogmct_halved_size(size_t size)
{
    return (size + 1) / 2 + ogmct_pyramid_rim(size);
}

/* Floats of scratch that the functions need, beyond the fine width. */
enum { OGMCT_PYRAMID_SPARE = 16 };

/* In both, the shape is the fine slice's. The first overwrites a coarse row, from the slice `fine`
 * less `origin`, which may be NULL. */
void ogmct_halve_row(const float *fine, const float *origin, ogmct_sides shape, size_t row,
                     float *scratch, float *coarse_row);

/* The second overwrites a fine row, from a coarse slice. */
void ogmct_double_row(const float *coarse, ogmct_sides shape, size_t row, float *scratch,
                      float *fine_row);

#endif
