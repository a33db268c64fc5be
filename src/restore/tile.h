/* A rectangle of pixels that is small enough to stay in the cache. */
#ifndef OGMCT_RESTORE_TILE_H
#define OGMCT_RESTORE_TILE_H

#include "geometry/geometry.h"

enum { OGMCT_TILE = 256 }; /* the longest side */

/* Both overwrite `to`, which is not `from`; the sides are those of `from`. The blur is Gaussian, by
 * at most 8 pixels; beyond the tile, its edges go on. */
void ogmct_blur_tile(ogmct_sides sides, double deviation, const float *from, float *to);
void ogmct_transpose_tile(ogmct_sides sides, const float *from, float *to);

#endif
