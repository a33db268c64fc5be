/* A box of the volume that stays in the cache while many patches cross it, copied out plane by
 * plane. */
#ifndef OGMCT_OPERATORS_OBLIQUE_BRICK_H
#define OGMCT_OPERATORS_OBLIQUE_BRICK_H

#include "operators/kernels/kernel.h"
#include "operators/oblique/patch.h"

enum {
    OGMCT_BRICK_PLANES = 16,
    OGMCT_BRICK_SIDE = 64,
    OGMCT_BRICK_SIZE = OGMCT_BRICK_PLANES * OGMCT_BRICK_SIDE * OGMCT_BRICK_SIDE
};

typedef struct {
    const ogmct_geometry *geometry;
    const ogmct_kernel *kernel;
    int axis;
    ogmct_range spans[OGMCT_AXES];
    float *values; /* [plane][line][along], with room for a whole brick */
} ogmct_brick;

/* Bricks that follow each other lie behind each other along the axis. */
size_t ogmct_brick_count(const ogmct_geometry *geometry, int axis);
void ogmct_place_brick(ogmct_brick *brick, size_t index);

/* Whether the patch's beam may meet a voxel of it that is in use. */
bool ogmct_meets_brick(const ogmct_brick *brick, const ogmct_patch *patch);

/* Voxels that are not in use are read as 0, and get nothing added. */
void ogmct_read_brick(const ogmct_brick *brick, const float *image);
void ogmct_add_brick(const ogmct_brick *brick, float *image);

/* Adds the brick's shadow to the screen; and the transpose. */
void ogmct_project_brick(const ogmct_brick *brick, const ogmct_patch *patch, float *screen);
void ogmct_back_project_brick(const ogmct_brick *brick, const ogmct_patch *patch, float *screen);

#endif
