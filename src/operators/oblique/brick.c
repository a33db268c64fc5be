#include "operators/oblique/brick.h"

#include "base/memory.h"

#include <string.h>

enum { SIDE = OGMCT_BRICK_SIDE, PLANE = SIDE * SIDE };

_Static_assert(OGMCT_BRICK_PLANES == (int)OGMCT_DEPTH,
               "planes square to x are made by transposing squares");

size_t ogmct_brick_count(const ogmct_geometry *geometry, int axis)
{
    return ogmct_pieces(ogmct_length_along(geometry, axis), OGMCT_BRICK_PLANES) *
           ogmct_pieces(ogmct_length_along(geometry, ogmct_side_axis(axis, 0)), SIDE) *
           ogmct_pieces(ogmct_length_along(geometry, ogmct_side_axis(axis, 1)), SIDE);
}

void ogmct_place_brick(ogmct_brick *brick, size_t index)
{
    const int axes[] = {brick->axis, ogmct_side_axis(brick->axis, 1),
                        ogmct_side_axis(brick->axis, 0)};
    for (int i = 0; i < OGMCT_AXES; i++) {
        size_t side = i == 0 ? OGMCT_BRICK_PLANES : SIDE,
               length = ogmct_length_along(brick->geometry, axes[i]),
               count = ogmct_pieces(length, side), begin = index % count * side;
        brick->spans[axes[i]] = (ogmct_range){begin, ogmct_min_size(begin + side, length)};
        index /= count;
    }
}

static ogmct_range side_of(const ogmct_brick *brick, int side)
{
    return brick->spans[ogmct_side_axis(brick->axis, side)];
}

/* Of a row or a column of the image, the other of the two that are in use; counted from the span's
 * start. */
static ogmct_range used_part(ogmct_range support, ogmct_range span)
{
    ogmct_range used = ogmct_intersect(support, span);
    return ogmct_length(used) ? (ogmct_range){used.begin - span.begin, used.end - span.begin}
                              : (ogmct_range){0, 0};
}

bool ogmct_meets_brick(const ogmct_brick *brick, const ogmct_patch *patch)
{
    ogmct_range planes = brick->spans[brick->axis];
    ogmct_stretch first[2], last[2];
    if (ogmct_map_plane(patch, planes.begin, first) +
            ogmct_map_plane(patch, planes.end - 1, last) ==
        0)
        return false;
    for (int side = 0; side < 2; side++) {
        double cells = (double)patch->cells[side];
        if (ogmct_min(first[side].start, last[side].start) >= (double)side_of(brick, side).end ||
            ogmct_max(first[side].start + cells * first[side].scale,
                      last[side].start + cells * last[side].scale) <=
                (double)side_of(brick, side).begin)
            return false;
    }
    return used_part(ogmct_widest_support(brick->geometry, false, brick->spans[OGMCT_ROW_AXIS]),
                     brick->spans[OGMCT_COLUMN_AXIS])
               .end > 0;
}

/* Between some voxels of a row of the image and the same in the brick, or in a square on their way.
 */
static inline void move_row(const ogmct_brick *brick, size_t slice, size_t row, float *image,
                            bool adds, float *held)
{
    ogmct_range columns = brick->spans[OGMCT_COLUMN_AXIS],
                used = used_part(ogmct_support(brick->geometry, row), columns);
    float *voxels =
        image + (slice * brick->geometry->height + row) * brick->geometry->width + columns.begin;
    if (adds)
#pragma omp simd
        for (size_t i = used.begin; i < used.end; i++)
            voxels[i] += held[i];
    else
#pragma omp simd
        for (size_t i = used.begin; i < used.end; i++)
            held[i] = voxels[i];
}

static inline void move_square(const ogmct_brick *brick, size_t slice, ogmct_range rows,
                               float *image, bool adds, float *first)
{
    _Alignas(64) float square[OGMCT_DEPTH * OGMCT_DEPTH] = {0};
    if (adds)
        brick->kernel->transpose(first, PLANE, square, OGMCT_DEPTH);
    for (size_t row = rows.begin; row < rows.end; row++)
        move_row(brick, slice, row, image, adds, square + (row - rows.begin) * OGMCT_DEPTH);
    if (!adds)
        brick->kernel->transpose(square, OGMCT_DEPTH, first, PLANE);
}

OGMCT_CLONED static void move_brick(const ogmct_brick *brick, float *image, bool adds)
{
    ogmct_range slices = brick->spans[OGMCT_SLICE_AXIS], rows = brick->spans[OGMCT_ROW_AXIS];
    size_t slice_stride = brick->axis == OGMCT_SLICE_AXIS ? PLANE : SIDE,
           row_stride = brick->axis == OGMCT_ROW_AXIS ? PLANE : SIDE;
    for (size_t slice = slices.begin; slice < slices.end; slice++) {
        float *first = brick->values + (slice - slices.begin) * slice_stride;
        if (brick->axis == OGMCT_COLUMN_AXIS)
            for (size_t row = rows.begin; row < rows.end; row += OGMCT_DEPTH)
                move_square(brick, slice,
                            (ogmct_range){row, ogmct_min_size(row + OGMCT_DEPTH, rows.end)}, image,
                            adds, first + row - rows.begin);
        else
            for (size_t row = rows.begin; row < rows.end; row++)
                move_row(brick, slice, row, image, adds, first + (row - rows.begin) * row_stride);
    }
}

void ogmct_read_brick(const ogmct_brick *brick, const float *image)
{
    memset(brick->values, 0, OGMCT_BRICK_SIZE * sizeof *brick->values);
    move_brick(brick, (float *)image, false);
}

void ogmct_add_brick(const ogmct_brick *brick, float *image)
{
    move_brick(brick, image, true);
}

/* As far as it is in use. `maps` get from the cells to its voxels. */
static bool find_plane(const ogmct_brick *brick, const ogmct_patch *patch, size_t plane,
                       ogmct_plane *voxels, ogmct_stretch maps[2])
{
    if (!ogmct_map_plane(patch, plane, maps))
        return false;
    for (int side = 0; side < 2; side++)
        maps[side].start -= (double)side_of(brick, side).begin;
    ogmct_range support =
        brick->axis == OGMCT_SLICE_AXIS
            ? ogmct_widest_support(brick->geometry, false, side_of(brick, 0))
            : ogmct_line_support(brick->geometry, brick->axis == OGMCT_COLUMN_AXIS, plane);
    *voxels = (ogmct_plane){brick->values + (plane - brick->spans[brick->axis].begin) * PLANE,
                            SIDE,
                            {0, ogmct_length(side_of(brick, 0))},
                            used_part(support, side_of(brick, 1))};
    return voxels->along.end > 0;
}

static ogmct_plane cells_of(const ogmct_patch *patch, float *screen)
{
    return (ogmct_plane){screen, patch->stride, {0, patch->cells[1]}, {0, patch->cells[0]}};
}

void ogmct_project_brick(const ogmct_brick *brick, const ogmct_patch *patch, float *screen)
{
    ogmct_plane voxels, cells = cells_of(patch, screen);
    ogmct_stretch maps[2];
    for (size_t plane = brick->spans[brick->axis].begin; plane < brick->spans[brick->axis].end;
         plane++)
        if (find_plane(brick, patch, plane, &voxels, maps))
            brick->kernel->resample_plane(&voxels, maps, 1 / (maps[0].scale * maps[1].scale),
                                          &cells);
}

static ogmct_stretch inverse_of(ogmct_stretch map)
{
    return (ogmct_stretch){-map.start / map.scale, 1 / map.scale};
}

void ogmct_back_project_brick(const ogmct_brick *brick, const ogmct_patch *patch, float *screen)
{
    ogmct_plane voxels, cells = cells_of(patch, screen);
    ogmct_stretch maps[2];
    for (size_t plane = brick->spans[brick->axis].begin; plane < brick->spans[brick->axis].end;
         plane++)
        if (find_plane(brick, patch, plane, &voxels, maps))
            brick->kernel->resample_plane(
                &cells, (ogmct_stretch[]){inverse_of(maps[1]), inverse_of(maps[0])}, 1, &voxels);
}
