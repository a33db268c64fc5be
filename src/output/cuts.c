#include "output/cuts.h"

#include "base/memory.h"
#include "base/sum.h"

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

bool ogmct_picture_sinogram(const ogmct_geometry *row, const float *sinogram,
                            ogmct_picture *picture, ogmct_error *error)
{
    *picture = ogmct_picture_of(row->views, row->columns);
    picture->width = picture->height = 1;
    picture->values = ogmct_allocate(picture->rows * picture->columns, sizeof(float), error);
    for (size_t view = 0; picture->values && view < row->views; view++)
        ogmct_shrink_row(picture, row->views, row->columns, view, sinogram + view * row->columns,
                         1);
    return picture->values != NULL;
}

static ogmct_picture plan_cut(const ogmct_grid *grid, int cut)
{
    ogmct_image_shape shape = ogmct_written_shape(grid);
    ogmct_picture picture =
        ogmct_picture_of(cut ? shape.slices : shape.rows, cut == 2 ? shape.rows : shape.columns);
    picture.width *= grid->kept.pixel;
    picture.height *= cut ? ogmct_slice_spacing(&grid->kept) : grid->kept.pixel;
    return picture;
}

double ogmct_cuts_bytes(const ogmct_grid *grid)
{
    double bytes = 0;
    for (int cut = 0; cut < 3; cut++)
        bytes += sizeof(float) * (double)(plan_cut(grid, cut).rows * plan_cut(grid, cut).columns);
    return bytes;
}

bool ogmct_cuts_start(ogmct_cuts *cuts, const ogmct_grid *grid, ogmct_error *error)
{
    *cuts = (ogmct_cuts){ogmct_written_shape(grid)};
    for (int cut = 0; cut < 3; cut++) {
        ogmct_picture *picture = &cuts->pictures[cut];
        *picture = plan_cut(grid, cut);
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
    size_t slices = cuts->shape.slices, rows = cuts->shape.rows, columns = cuts->shape.columns;
    for (size_t row = 0; index == slices / 2 && row < rows; row++)
        ogmct_shrink_row(&cuts->pictures[0], rows, columns, row, slice + row * columns, 1);
    ogmct_shrink_row(&cuts->pictures[1], slices, columns, index, slice + rows / 2 * columns, 1);
    ogmct_shrink_row(&cuts->pictures[2], slices, rows, index, slice + columns / 2, columns);
}

/* In a tree: each round halves the members that still hold something. */
bool ogmct_cuts_join(ogmct_cuts *cuts, const ogmct_team *team, ogmct_error *error)
{
    for (const ogmct_picture *picture = cuts->pictures; team && picture < cuts->pictures + 3;
         picture++) {
        size_t size = picture->rows * picture->columns;
        float *others = ogmct_allocate(size, sizeof *others, error);
        if (!others)
            return false;
        for (size_t apart = 1; apart < team->size && team->rank % apart == 0; apart *= 2)
            if ((team->rank ^ apart) < team->size) {
                team->trade(team->context, team->rank ^ apart, picture->values, others, size);
                ogmct_add_scaled(size, picture->values, 1, others);
            }
        free(others);
    }
    return true;
}
