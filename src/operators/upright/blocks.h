/* The blocks of an image: where each lies, and its way into a thread's workspace and out again. */
#ifndef OGMCT_OPERATORS_UPRIGHT_BLOCKS_H
#define OGMCT_OPERATORS_UPRIGHT_BLOCKS_H

#include "base/memory.h"
#include "operators/kernels/kernel.h"

typedef struct {
    size_t layers, slices, rows; /* the last two in a whole layer */
    size_t side, gap, pixel_stride, bin_stride;
    size_t back_views; /* in a batch of Aᵀ. It sets the order of a sum, so threads have no say. */
    size_t views;      /* that can be staged */
    size_t per_thread; /* floats */
    int threads;
} ogmct_layering;

static inline size_t ogmct_block_count(const ogmct_layering *layout, const ogmct_geometry *geometry)
{
    return ogmct_pieces(geometry->width, layout->side) *
           ogmct_pieces(geometry->height, layout->side);
}

/* `workspace` has the layout's floats for one thread. */
ogmct_block ogmct_place_block(const ogmct_layering *layout, const ogmct_geometry *geometry,
                              size_t index, float *workspace);
bool ogmct_is_block_in_use(const ogmct_block *block);
void ogmct_clear_block(const ogmct_layering *layout, const ogmct_block *block);

/* Pixels that are not in use are read as 0, and written as 0. */
void ogmct_read_block(const ogmct_kernel *kernel, const ogmct_layering *layout,
                      const ogmct_block *block, size_t layer, const float *image);
void ogmct_write_block(const ogmct_kernel *kernel, const ogmct_layering *layout,
                       const ogmct_block *block, size_t layer, bool adds, float *image);

#endif
