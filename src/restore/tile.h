/* A square of pixels that is small enough to stay in the cache. */
#ifndef OGMCT_RESTORE_TILE_H
#define OGMCT_RESTORE_TILE_H

#include <stddef.h>

enum { OGMCT_TILE = 256 }; /* the longest side */

/* Both overwrite `to`, which is not `from`. The blur is Gaussian, by at most 8 pixels; beyond the
 * tile, its edges go on. */
void ogmct_blur_tile(size_t side, double deviation, const float *from, float *to);
void ogmct_transpose_tile(size_t side, const float *from, float *to);

#endif
