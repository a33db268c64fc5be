/* A volume at ever coarser levels, each cut into chunks. Axes are in the order z, y, x. */
#ifndef OGMCT_IO_VOLUMES_PYRAMID_H
#define OGMCT_IO_VOLUMES_PYRAMID_H

#include "io/arrays/pages.h"

enum { OGMCT_MOST_LEVELS = 48 };

typedef struct {
    size_t shape[3], chunk[3];
    size_t binning[3]; /* voxels of level 0 in each of this one's; powers of two */
} ogmct_level;

typedef struct {
    ogmct_level levels[OGMCT_MOST_LEVELS];
    size_t count;
} ogmct_pyramid;

/* It goes by the shape and the voxel size alone. */
ogmct_pyramid ogmct_plan_pyramid(const ogmct_pages *pages);

/* How many of a level's voxels go into one of the next along an axis: 1 or 2. */
static inline size_t ogmct_level_factor(const ogmct_level *level, int axis)
{
    return level[1].binning[axis] / level->binning[axis];
}

/* Adds a level's slice `z` to the means in its slice of the next. Returns whether that is whole. */
bool ogmct_add_to_coarser(const ogmct_level *level, size_t z, const float *slice, float *coarser);

#endif
