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

OGMCT_CLONED static void blur_row(ogmct_sides sides, const kernel *blur, const float *from,
                                  size_t row, float *to)
{
    size_t width = sides.width;
    _Alignas(64) float padded[OGMCT_TILE + 64] = {0};
    float *middle = padded + 32;
    for (size_t x = 0; x < width; x++)
        middle[x] = blur->taps[0] * from[row * width + x];
    for (size_t i = 1; i <= blur->reach; i++)
        add_tap(width, blur->taps[i], from + (row - ogmct_min_size(i, row)) * width,
                from + ogmct_min_size(row + i, sides.height - 1) * width, middle);
    for (size_t i = 1; i <= blur->reach; i++) {
        *(middle - i) = middle[0];
        middle[width - 1 + i] = middle[width - 1];
    }
    for (size_t x = 0; x < width; x++)
        to[x] = blur->taps[0] * middle[x];
    for (size_t i = 1; i <= blur->reach; i++)
        add_tap(width, blur->taps[i], middle - i, middle + i, to);
}

void ogmct_blur_tile(ogmct_sides sides, double deviation, const float *from, float *to)
{
    kernel blur = gaussian(deviation);
    for (size_t row = 0; row < sides.height; row++)
        blur_row(sides, &blur, from, row, to + row * sides.width);
}

void ogmct_transpose_tile(ogmct_sides sides, const float *from, float *to)
{
    for (size_t top = 0; top < sides.height; top += BLOCK)
        for (size_t left = 0; left < sides.width; left += BLOCK)
            for (size_t row = top; row < ogmct_min_size(top + BLOCK, sides.height); row++)
                for (size_t x = left; x < ogmct_min_size(left + BLOCK, sides.width); x++)
                    to[x * sides.height + row] = from[row * sides.width + x];
}
