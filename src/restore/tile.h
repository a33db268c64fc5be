/* A rectangle of pixels that is small enough to stay in the cache. */
#ifndef OGMCT_RESTORE_TILE_H
#define OGMCT_RESTORE_TILE_H

#include "geometry/geometry.h"

enum { OGMCT_TILE = 256 }; /* the longest side */

enum { OGMCT_MOST_TAPS = 48 };

typedef struct {
    size_t count;
    ptrdiff_t offsets[OGMCT_MOST_TAPS];
    float weights[OGMCT_MOST_TAPS];
} ogmct_taps;

/* to[x] = Σ weight × from[x + offset], for x below `count`. The arrays do not overlap. */
void ogmct_apply_taps(const ogmct_taps *taps, const float *from, size_t count, float *to);

/* Both overwrite `to`, which is not `from`; the sides are those of `from`. The blur is Gaussian, by
 * at most 8 pixels; beyond the tile, its edges go on. */
void ogmct_blur_tile(ogmct_sides sides, double deviation, const float *from, float *to);
void ogmct_transpose_tile(ogmct_sides sides, const float *from, float *to);

#endif
