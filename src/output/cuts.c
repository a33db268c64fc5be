#include "output/cuts.h"

#include "base/memory.h"

#include <stdlib.h>

static size_t binning_of(size_t side)
{
    return ogmct_pieces(side, OGMCT_LONGEST_PICTURE);
}

ogmct_picture ogmct_picture_of(size_t rows, size_t columns)
{
    ogmct_picture picture = {NULL, rows / binning_of(rows), columns / binning_of(columns)};
    picture.width = (double)(picture.columns * binning_of(columns));
    picture.height = (double)(picture.rows * binning_of(rows));
    return picture;
}

void ogmct_shrink_row(const ogmct_picture *picture, size_t rows, size_t columns, size_t row,
                      const float *values, size_t stride)
{
    size_t down = binning_of(rows), across = binning_of(columns);
    float share = 1 / (float)(down * across);
    for (size_t i = 0; row / down < picture->rows && i < picture->columns; i++)
        for (size_t column = i * across; column < (i + 1) * across; column++)
            picture->values[row / down * picture->columns + i] += share * values[column * stride];
}

static ogmct_picture plan_cut(const ogmct_geometry *kept, int cut)
{
    ogmct_picture picture =
        ogmct_picture_of(cut ? ogmct_slice_count(kept) : kept->size, kept->size);
    picture.width *= kept->pixel;
    picture.height *= cut ? ogmct_slice_spacing(kept) : kept->pixel;
    return picture;
}

double ogmct_cuts_bytes(const ogmct_geometry *kept)
{
    ogmct_picture across = plan_cut(kept, 0), along = plan_cut(kept, 1);
    return sizeof(float) * (double)((across.rows + 2 * along.rows) * across.columns);
}

bool ogmct_cuts_start(ogmct_cuts *cuts, const ogmct_geometry *kept, ogmct_error *error)
{
    *cuts = (ogmct_cuts){ogmct_slice_count(kept), kept->size};
    for (int cut = 0; cut < 3; cut++) {
        ogmct_picture *picture = &cuts->pictures[cut];
        *picture = plan_cut(kept, cut);
        picture->values = ogmct_allocate(picture->rows * picture->columns, sizeof(float), error);
        if (!picture->values)
            return false;
    }
    return true;
}

void ogmct_cuts_release(ogmct_cuts *cuts)
{
    for (int cut = 0; cut < 3; cut++)
        free(cuts->pictures[cut].values);
}

void ogmct_cuts_take(ogmct_cuts *cuts, size_t index, const float *slice)
{
    size_t size = cuts->size;
    for (size_t row = 0; index == cuts->slices / 2 && row < size; row++)
        ogmct_shrink_row(&cuts->pictures[0], size, size, row, slice + row * size, 1);
    ogmct_shrink_row(&cuts->pictures[1], cuts->slices, size, index, slice + size / 2 * size, 1);
    ogmct_shrink_row(&cuts->pictures[2], cuts->slices, size, index, slice + size / 2, size);
}
