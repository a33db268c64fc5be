#include "model/tile.h"

#include "base/numeric.h"

#include <string.h>

enum { PIXELS = OGMCT_TILE * OGMCT_TILE, MOST_ROUNDS = 12 };

static inline void gather(const ogmct_tile_step *tile, float *targets)
{
    if (tile->rows * tile->columns == PIXELS) {
        for (size_t row = 0; row < OGMCT_TILE; row++)
            memcpy(targets + row * OGMCT_TILE, tile->targets + row * tile->stride,
                   OGMCT_TILE * sizeof *targets);
        return;
    }
    for (size_t i = 0; i < PIXELS; i++)
        targets[i] = i / OGMCT_TILE < tile->rows && i % OGMCT_TILE < tile->columns
                         ? tile->targets[i / OGMCT_TILE * tile->stride + i % OGMCT_TILE]
                         : NAN;
}

/* What the bounds add to the shifted targets in all, and how many they hold. */
typedef struct {
    float push;
    int count;
} restraint;

static inline restraint restrain(const float *targets, ogmct_box box, float shift)
{
    float push = 0;
    int count = 0;
#pragma omp simd reduction(+ : push, count)
    for (size_t i = 0; i < PIXELS; i++) {
        float up = box.low - (targets[i] - shift), down = box.high - (targets[i] - shift),
              own = (up > 0 ? up : 0) + (down < 0 ? down : 0);
        push += own;
        count += own != 0;
    }
    return (restraint){push, count};
}

/* The shift solves shift = stiffness × (the mean's move), which is piecewise linear in it. So
 * Newton's method is exact once the bounds hold the same pixels twice. */
OGMCT_CLONED float ogmct_tile_shift(const ogmct_tile_step *tile, ogmct_box box)
{
    if (tile->free_count == 0)
        return 0;
    double gain = tile->stiffness / tile->free_count,
           shift = gain * tile->descent / (1 + tile->stiffness), low = -INFINITY, high = INFINITY;
    if (isinf(box.low) && isinf(box.high))
        return (float)shift;
    _Alignas(64) float targets[PIXELS];
    gather(tile, targets);
    for (int round = 0, expected = 0; round < MOST_ROUNDS; round++) {
        restraint held = restrain(targets, box, (float)shift);
        if (held.count == expected && (round == 0 || isinf(box.low) || isinf(box.high)))
            break;
        double excess = gain * (tile->descent + held.push) - (1 + tile->stiffness) * shift,
               step = excess / (1 + gain * (tile->free_count - held.count));
        if (fabs(step) <= 1e-5 * fabs(shift))
            break;
        *(excess > 0 ? &low : &high) = shift;
        shift = shift + step > low && shift + step < high ? shift + step : (low + high) / 2;
        expected = held.count;
    }
    return (float)shift;
}
