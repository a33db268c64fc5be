#include "restore/tile.h"

#include "base/memory.h"
#include "base/numeric.h"

enum { LONGEST_REACH = 20, BLOCK = 16 };

typedef struct {
    size_t reach;
    float taps[LONGEST_REACH + 1];
} kernel;

static kernel gaussian(double deviation)
{
    kernel blur = {(size_t)ogmct_clamp(round(2.5 * deviation), 1, LONGEST_REACH)};
    double total = -1;
    for (size_t i = 0; i <= blur.reach; i++)
        total += 2 * (blur.taps[i] = (float)exp(-pow((double)i / deviation, 2) / 2));
    for (size_t i = 0; i <= blur.reach; i++)
        blur.taps[i] /= (float)total;
    return blur;
}

static inline void add_tap(size_t count, float tap, const float *a, const float *b, float *sums)
{
#pragma omp simd
    for (size_t x = 0; x < count; x++)
        sums[x] += tap * (a[x] + b[x]);
}

OGMCT_CLONED static void blur_row(size_t side, const kernel *blur, const float *from, size_t row,
                                  float *to)
{
    _Alignas(64) float padded[OGMCT_TILE + 64] = {0};
    float *middle = padded + 32;
    for (size_t x = 0; x < side; x++)
        middle[x] = blur->taps[0] * from[row * side + x];
    for (size_t i = 1; i <= blur->reach; i++)
        add_tap(side, blur->taps[i], from + (row - ogmct_min_size(i, row)) * side,
                from + ogmct_min_size(row + i, side - 1) * side, middle);
    for (size_t i = 1; i <= blur->reach; i++) {
        *(middle - i) = middle[0];
        middle[side - 1 + i] = middle[side - 1];
    }
    for (size_t x = 0; x < side; x++)
        to[x] = blur->taps[0] * middle[x];
    for (size_t i = 1; i <= blur->reach; i++)
        add_tap(side, blur->taps[i], middle - i, middle + i, to);
}

void ogmct_blur_tile(size_t side, double deviation, const float *from, float *to)
{
    kernel blur = gaussian(deviation);
    for (size_t row = 0; row < side; row++)
        blur_row(side, &blur, from, row, to + row * side);
}

void ogmct_transpose_tile(size_t side, const float *from, float *to)
{
    for (size_t top = 0; top < side; top += BLOCK)
        for (size_t left = 0; left < side; left += BLOCK)
            for (size_t row = top; row < ogmct_min_size(top + BLOCK, side); row++)
                for (size_t x = left; x < ogmct_min_size(left + BLOCK, side); x++)
                    to[row * side + x] = from[x * side + row];
}
