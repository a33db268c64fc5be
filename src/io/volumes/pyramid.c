#include "io/volumes/pyramid.h"

#include "base/memory.h"
#include "base/numeric.h"

/* A chunk is thin in z since it is written a slice at a time, and few long writes are faster. */
enum { CHUNK_DEPTH = 32, CHUNK_SIDE = 128, COARSEST_SIDE = 64 };

/* Sides are divided evenly, since the last chunk is stored whole too. */
static void cut_into_chunks(ogmct_level *level)
{
    level->chunk[0] = ogmct_min_size(level->shape[0], CHUNK_DEPTH);
    for (int axis = 1; axis < 3; axis++)
        level->chunk[axis] =
            ogmct_pieces(level->shape[axis], ogmct_pieces(level->shape[axis], CHUNK_SIDE));
}

/* An axis that is already twice as coarse as another waits for that. */
static ogmct_level halve(ogmct_level level, const ogmct_pages *pages)
{
    double steps[3], finest = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        steps[axis] = (axis ? pages->pixel : pages->spacing) * (double)level.binning[axis];
        finest = level.shape[axis] > 1 ? ogmct_min(finest, steps[axis]) : finest;
    }
    for (int axis = 0; axis < 3; axis++)
        if (level.shape[axis] > 1 && steps[axis] < 1.99 * finest) {
            level.shape[axis] = ogmct_pieces(level.shape[axis], 2);
            level.binning[axis] *= 2;
        }
    return level;
}

static bool is_longer_than(const ogmct_level *level, size_t side)
{
    return level->shape[0] > side || level->shape[1] > side || level->shape[2] > side;
}

/* Some viewers take one level for no pyramid at all, so even a small volume gets two. */
ogmct_pyramid ogmct_plan_pyramid(const ogmct_pages *pages)
{
    ogmct_pyramid pyramid = {{{{pages->count, pages->rows, pages->columns}, .binning = {1, 1, 1}}},
                             1};
    for (ogmct_level *last = pyramid.levels;
         pyramid.count < OGMCT_MOST_LEVELS &&
         is_longer_than(last, pyramid.count == 1 ? 1 : COARSEST_SIDE);
         last++, pyramid.count++)
        last[1] = halve(*last, pages);
    for (size_t i = 0; i < pyramid.count; i++)
        cut_into_chunks(&pyramid.levels[i]);
    return pyramid;
}

/* Of those along an axis that share a voxel of the next level with `index`; the last may be alone.
 */
static size_t count_sharing(const ogmct_level *level, int axis, size_t index)
{
    size_t factor = ogmct_level_factor(level, axis);
    return ogmct_min_size(factor, level->shape[axis] - index / factor * factor);
}

static void add_row(const ogmct_level *level, const float *row, float share, float *coarser)
{
    size_t columns = level->shape[2], pairs = ogmct_level_factor(level, 2) == 2 ? columns / 2 : 0;
#pragma omp simd
    for (size_t x = 0; x < pairs; x++)
        coarser[x] += share / 2 * row[2 * x] + share / 2 * row[2 * x + 1];
    for (size_t x = 2 * pairs; x < columns; x++)
        coarser[x - pairs] += share * row[x];
}

bool ogmct_add_to_coarser(const ogmct_level *level, size_t z, const float *slice, float *coarser)
{
    size_t slices = count_sharing(level, 0, z);
    for (size_t y = 0; y < level->shape[1]; y++)
        add_row(level, slice + y * level->shape[2],
                1 / (float)(slices * count_sharing(level, 1, y)),
                coarser + y / ogmct_level_factor(level, 1) * level[1].shape[2]);
    return z % ogmct_level_factor(level, 0) + 1 == slices;
}
