#include "model/pyramid.h"

#include "base/numeric.h"

#include <string.h>

/* Coarse pixel i covers the fine ones from 2i - rim - 1 on. */
enum { TAPS = 4 };

OGMCT_CLONED void ogmct_halve_row(const float *fine, const float *origin, ogmct_sides shape,
                                  size_t row, float *scratch, float *coarse_row)
{
    size_t at[TAPS], size = shape.width, lead = ogmct_pyramid_rim(size) + 1;
    float taps[TAPS] = {1.0F / 64, 3.0F / 64, 3.0F / 64, 1.0F / 64}, *sums = scratch + lead;
    for (size_t i = 0; i < TAPS; i++) {
        size_t source = 2 * row + i - ogmct_pyramid_rim(shape.height) - 1;
        at[i] = source < shape.height ? source * size : 0;
        taps[i] = source < shape.height ? taps[i] : 0;
    }
    memset(scratch, 0, lead * sizeof *scratch);
    memset(sums + size, 0, (OGMCT_PYRAMID_SPARE - lead) * sizeof *scratch);
    if (origin) {
#pragma omp simd
        for (size_t j = 0; j < size; j++)
            sums[j] = (taps[0] * (fine[at[0] + j] - origin[at[0] + j]) +
                       taps[1] * (fine[at[1] + j] - origin[at[1] + j])) +
                      (taps[2] * (fine[at[2] + j] - origin[at[2] + j]) +
                       taps[3] * (fine[at[3] + j] - origin[at[3] + j]));
    } else {
#pragma omp simd
        for (size_t j = 0; j < size; j++)
            sums[j] = (taps[0] * fine[at[0] + j] + taps[1] * fine[at[1] + j]) +
                      (taps[2] * fine[at[2] + j] + taps[3] * fine[at[3] + j]);
    }
    size_t count = ogmct_halved_size(size);
#pragma omp simd
    for (size_t j = 0; j < count; j++)
        coarse_row[j] =
            scratch[2 * j] + scratch[2 * j + 3] + 3 * (scratch[2 * j + 1] + scratch[2 * j + 2]);
}

OGMCT_CLONED void ogmct_double_row(const float *coarse, ogmct_sides shape, size_t row,
                                   float *scratch, float *fine_row)
{
    size_t size = shape.width, count = ogmct_halved_size(size),
           rim = ogmct_pyramid_rim(shape.height);
    const float *near = coarse + (row + rim) / 2 * count,
                *far = (row + rim) % 2 ? near + count : near - count;
#pragma omp simd
    for (size_t j = 0; j < count; j++)
        scratch[j] = 3.0F / 64 * near[j] + 1.0F / 64 * far[j];
    /* From here on, each pair of fine pixels lies within one coarse pixel. */
    size_t first = ogmct_pyramid_rim(size) % 2, pairs = (size - first) / 2;
    const float *values = scratch + first;
    float *pixels = fine_row + first;
#pragma omp simd
    for (size_t j = 0; j < pairs; j++) {
        pixels[2 * j] = 3 * values[j + 1] + values[j];
        pixels[2 * j + 1] = 3 * values[j + 1] + values[j + 2];
    }
    if (first)
        fine_row[0] = 3 * scratch[1] + scratch[2];
    if (first + 2 * pairs < size)
        fine_row[size - 1] = 3 * values[pairs + 1] + values[pairs];
}
