#include "volume/solved_image.h"

#include "base/memory.h"

#include <stdlib.h>

static bool read_slice(ogmct_solved_image *image, size_t slice, ogmct_error *error)
{
    size_t pixels = ogmct_pixel_count(&image->slabs->grid->solved);
    if (!image->slice)
        image->slice = ogmct_allocate(pixels, sizeof(float), error);
    return image->slice &&
           (image->part.stream || ogmct_open_part(image->checkpoint, image->label, image->index,
                                                  &image->part, &(ogmct_totals){0})) &&
           ogmct_seek_slice(&image->part, pixels, slice, error) &&
           ogmct_archive_transfer(&image->part, image->slice, pixels * sizeof(float), error);
}

const float *ogmct_solved_slice(ogmct_solved_image *image, size_t slice, ogmct_error *error)
{
    ogmct_slab slab = ogmct_slab_at(image->slabs, image->index);
    while (slice < slab.own_slices.begin || slice >= slab.own_slices.end) {
        ogmct_archive_close(&image->part);
        image->index = (image->index + 1) % image->slabs->count;
        slab = ogmct_slab_at(image->slabs, image->index);
    }
    slice -= slab.slices.begin;
    if (image->held && image->index == image->held_index)
        return image->held + slice * ogmct_pixel_count(&image->slabs->grid->solved);
    return read_slice(image, slice, error) ? image->slice : NULL;
}

void ogmct_solved_image_release(ogmct_solved_image *image)
{
    ogmct_archive_close(&image->part);
    free(image->slice);
    ogmct_slice_reader_close(&image->mask);
}

static bool read_mask(ogmct_solved_image *image, size_t slice, ogmct_error *error)
{
    const ogmct_grid *grid = image->slabs->grid;
    return !ogmct_hides_pixels(grid) ||
           ((image->mask.file ||
             ogmct_slice_reader_open(&image->mask, grid->mask, true, grid->kept, error)) &&
            ogmct_slice_reader_seek(&image->mask, slice, error));
}

bool ogmct_read_kept_slice(ogmct_solved_image *image, size_t slice, float *pixels,
                           ogmct_error *error)
{
    const ogmct_grid *grid = image->slabs->grid;
    const float *solved = ogmct_solved_slice(image, grid->overhang.before + slice, error);
    if (!solved || !read_mask(image, slice, error))
        return false;
    ogmct_grid_crop(grid, solved, image->mask.slice, pixels);
    return true;
}
