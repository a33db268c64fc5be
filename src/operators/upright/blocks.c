#include "operators/upright/blocks.h"

#include "base/memory.h"
#include "operators/upright/transpose.h"

#include <string.h>

ogmct_block ogmct_place_block(const ogmct_layering *layout, const ogmct_geometry *geometry,
                              size_t index, float *workspace)
{
    size_t side = layout->side, across = ogmct_pieces(geometry->width, side);
    size_t top = index / across * side, left = index % across * side;
    /* A window may start well before the first pixel's gap. */
    float *values = workspace + 2 * layout->gap;
    return (ogmct_block){geometry,
                         {top, ogmct_min_size(top + side, geometry->height)},
                         {left, ogmct_min_size(left + side, geometry->width)},
                         values,
                         layout->pixel_stride,
                         layout->bin_stride,
                         .along_z = values + side * side * layout->pixel_stride + layout->gap,
                         .slices = {0, layout->pixel_stride}};
}

bool ogmct_is_block_in_use(const ogmct_block *block)
{
    return ogmct_length(ogmct_intersect(
               block->columns, ogmct_widest_support(block->geometry, false, block->rows))) > 0;
}

static void clear_pixels(const ogmct_block *block, size_t first, size_t end)
{
    for (size_t pixel = first; pixel < end; pixel++)
        memset(block->values + pixel * block->pixel_stride + block->slices.begin, 0,
               ogmct_length(block->slices) * sizeof(float));
}

void ogmct_clear_block(const ogmct_layering *layout, const ogmct_block *block)
{
    clear_pixels(block, 0, layout->side * layout->side);
}

static void clear_unused(const ogmct_block *block, size_t side)
{
    for (size_t down = 0; down < ogmct_length(block->rows); down++) {
        ogmct_range used = ogmct_intersect(
            block->columns, ogmct_support(block->geometry, block->rows.begin + down));
        clear_pixels(block, down * side,
                     down * side + ogmct_min_size(used.begin - block->columns.begin, side));
        clear_pixels(block, down * side + ogmct_min_size(used.end - block->columns.begin, side),
                     (down + 1) * side);
    }
    clear_pixels(block, ogmct_length(block->rows) * side, side * side);
}

/* For an image row within the block. `*offset` gets where it starts in the image. */
static ogmct_transposition turn_of_row(const ogmct_layering *layout, const ogmct_block *block,
                                       size_t layer, size_t row, size_t *offset)
{
    const ogmct_geometry *geometry = block->geometry;
    size_t first_slice = layer * layout->slices, pixels = ogmct_pixel_count(geometry);
    ogmct_range slices = ogmct_intersect(
        block->slices, (ogmct_range){0, ogmct_min_size(layout->slices,
                                                       ogmct_slice_count(geometry) - first_slice)});
    *offset = (first_slice + slices.begin) * pixels + row * geometry->width + block->columns.begin;
    return (ogmct_transposition){
        ogmct_length(block->columns), ogmct_length(slices), pixels,
        block->values + (row - block->rows.begin) * layout->side * layout->pixel_stride +
            slices.begin,
        (ptrdiff_t)layout->pixel_stride};
}

void ogmct_read_block(const ogmct_kernel *kernel, const ogmct_layering *layout,
                      const ogmct_block *block, size_t layer, const float *image)
{
    for (size_t row = block->rows.begin, offset; row < block->rows.end; row++) {
        ogmct_transposition turn = turn_of_row(layout, block, layer, row, &offset);
        ogmct_transpose_in(kernel, &turn, image + offset);
    }
    clear_unused(block, layout->side);
}

void ogmct_write_block(const ogmct_kernel *kernel, const ogmct_layering *layout,
                       const ogmct_block *block, size_t layer, bool adds, float *image)
{
    clear_unused(block, layout->side);
    for (size_t row = block->rows.begin, offset; row < block->rows.end; row++) {
        ogmct_transposition turn = turn_of_row(layout, block, layer, row, &offset);
        ogmct_transpose_out(kernel, &turn, adds, image + offset);
    }
}
