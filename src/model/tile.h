/* The bounds' part in a step whose length differs between a tile's mean and the detail within it.
 */
#ifndef OGMCT_MODEL_TILE_H
#define OGMCT_MODEL_TILE_H

#include "optim/box.h"

enum { OGMCT_TILE = 16 };

/* The data term's curvatures in a tile. */
typedef struct {
    float detail, mean;
    float free_count;
} ogmct_tile_curvatures;

typedef struct {
    /* Where a step of the detail's length leads, or NaN for a pixel that is not free. */
    const float *targets;
    size_t stride, rows, columns;
    double free_count;
    double descent;   /* the sum of the moves to those targets */
    double stiffness; /* the mean's curvature over the detail's, less 1 */
} ogmct_tile_step;

/* The point within the bounds that is nearest in that metric is every target less one shift, then
 * confined. Returns the shift. */
float ogmct_tile_shift(const ogmct_tile_step *tile, ogmct_box box);

#endif
