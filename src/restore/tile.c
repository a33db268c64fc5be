#include "restore/tile.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <string.h>

enum { LONGEST_REACH = 20 };
_Static_assert(2 * LONGEST_REACH < OGMCT_MOST_TAPS, "a blur has room for its taps");
/* Floats in the widest vector, and in as many of those as it takes to keep the adders busy. */
enum { VECTOR = 16, BLOCK = 4 * VECTOR };

/* With a constant `length`, the sums stay in registers. The last block overlaps the one before. */
static inline __attribute__((always_inline)) void
sum_blocks(size_t length, const ogmct_taps *taps, const float *from, size_t count, float *to)
{
    for (size_t done = 0; done < count; done += length) {
        size_t first = ogmct_min_size(done, count - length);
        float sums[BLOCK];
#pragma GCC unroll 64
        for (size_t x = 0; x < length; x++)
            sums[x] = 0;
        for (size_t i = 0; i < taps->count; i++) {
            const float *values = from + first + taps->offsets[i];
#pragma GCC unroll 64
            for (size_t x = 0; x < length; x++)
                sums[x] += taps->weights[i] * values[x];
        }
#pragma GCC unroll 64
        for (size_t x = 0; x < length; x++)
            to[first + x] = sums[x];
    }
}

OGMCT_CLONED_WITH_FMA void ogmct_apply_taps(const ogmct_taps *taps, const float *from, size_t count,
                                            float *to)
{
    if (count >= BLOCK)
        sum_blocks(BLOCK, taps, from, count, to);
    else if (count >= VECTOR)
        sum_blocks(VECTOR, taps, from, count, to);
    else
        sum_blocks(1, taps, from, count, to);
}

static ogmct_taps gaussian(double deviation)
{
    ptrdiff_t reach = (ptrdiff_t)ogmct_clamp(round(2.5 * deviation), 1, LONGEST_REACH);
    ogmct_taps blur = {(size_t)(2 * reach + 1)};
    double total = 0;
    for (size_t i = 0; i < blur.count; i++) {
        blur.offsets[i] = (ptrdiff_t)i - reach;
        total += blur.weights[i] = (float)exp(-pow((double)blur.offsets[i] / deviation, 2) / 2);
    }
    for (size_t i = 0; i < blur.count; i++)
        blur.weights[i] /= (float)total;
    return blur;
}

void ogmct_blur_tile(ogmct_sides sides, double deviation, const float *from, float *to)
{
    ogmct_taps across = gaussian(deviation), down = across;
    _Alignas(64) float padded[2][OGMCT_TILE + BLOCK];
    size_t width = sides.width, reach = across.count / 2;
    /* A row is blurred across only after the next has been blurred down, lest its loads wait for
     * its stores. */
    for (size_t row = 0; row <= sides.height; row++) {
        float *own = padded[row % 2] + BLOCK / 2;
        if (row < sides.height) {
            for (size_t i = 0; i < down.count; i++) {
                size_t source = row + i - ogmct_min_size(reach, row + i);
                down.offsets[i] = (ptrdiff_t)(ogmct_min_size(source, sides.height - 1) * width);
            }
            ogmct_apply_taps(&down, from, width, own);
            for (size_t i = 1; i <= reach; i++) {
                *(own - i) = own[0];
                own[width - 1 + i] = own[width - 1];
            }
        }
        if (row > 0)
            ogmct_apply_taps(&across, padded[(row - 1) % 2] + BLOCK / 2, width,
                             to + (row - 1) * width);
    }
}

void ogmct_transpose_tile(ogmct_sides sides, const float *from, float *to)
{
    for (size_t top = 0; top < sides.height; top += VECTOR)
        for (size_t x = 0; x < sides.width; x++)
            for (size_t row = top; row < ogmct_min_size(top + VECTOR, sides.height); row++)
                to[x * sides.height + row] = from[row * sides.width + x];
}
