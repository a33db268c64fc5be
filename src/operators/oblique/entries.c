#include "operators/oblique/entries.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "operators/oblique/patch.h"

#include <stdlib.h>

/* Of a voxel's side. Where two edges meet, rounding leaves less than this, which is no entry. */
#define SLIVER 1e-10

/* The entries of one pixel, which several of its rays and cells add to. */
typedef struct {
    const ogmct_geometry *geometry;
    const ogmct_patch *patch;
    double *sums;          /* for each voxel */
    size_t *voxels, count; /* that have any */
} pixel_entries;

static void add_entry(pixel_entries *row, const size_t at[OGMCT_AXES], double length)
{
    ogmct_range used = ogmct_support(row->geometry, at[OGMCT_ROW_AXIS]);
    size_t voxel =
        (at[OGMCT_SLICE_AXIS] * row->geometry->height + at[OGMCT_ROW_AXIS]) * row->geometry->width +
        at[OGMCT_COLUMN_AXIS];
    if (!(length > 0) || at[OGMCT_COLUMN_AXIS] < used.begin || at[OGMCT_COLUMN_AXIS] >= used.end)
        return;
    if (row->sums[voxel] == 0)
        row->voxels[row->count++] = voxel;
    row->sums[voxel] += length;
}

static double overlap(double low, double high, size_t voxel)
{
    return ogmct_min(high, (double)voxel + 1) - ogmct_max(low, (double)voxel);
}

static void add_cell(pixel_entries *row, const double cell[2], double length)
{
    const size_t sides[] = {row->geometry->width, row->geometry->height, row->geometry->slices};
    int axis = row->patch->axis, lines = ogmct_side_axis(axis, 0), along = ogmct_side_axis(axis, 1);
    size_t at[OGMCT_AXES];
    for (at[axis] = 0; at[axis] < sides[axis]; at[axis]++) {
        ogmct_stretch maps[2];
        if (!ogmct_map_plane(row->patch, at[axis], maps))
            continue;
        double width = maps[0].scale, top = maps[0].start + cell[0] * width,
               left = maps[1].start + cell[1] * width;
        for (at[lines] = (size_t)ogmct_max(top, 0);
             at[lines] < sides[lines] && (double)at[lines] < top + width; at[lines]++)
            for (at[along] = (size_t)ogmct_max(left, 0);
                 at[along] < sides[along] && (double)at[along] < left + width; at[along]++)
                add_entry(row, at,
                          length * overlap(top, top + width, at[lines]) *
                              overlap(left, left + width, at[along]) / (width * width));
    }
}

static void add_ray(pixel_entries *entries, double row, double column)
{
    const ogmct_patch *patch = entries->patch;
    double places[2], squares = 1;
    for (int side = 0; side < 2; side++) {
        places[side] = ogmct_linear_at(patch->places[side], row, column) /
                       ogmct_linear_at(patch->divisor, row, column);
        squares += pow(patch->start_steps[side] + places[side] * patch->width_step, 2);
    }
    double length =
        entries->geometry->pixel * sqrt(squares) / (patch->rays_across * patch->rays_up);
    for (int corner = 0; corner < 4; corner++) {
        const double cell[] = {floor(places[0] - 0.5) + (corner & 1),
                               floor(places[1] - 0.5) + (corner >> 1)};
        add_cell(entries, cell,
                 length * (1 - fabs(places[0] - 0.5 - cell[0])) *
                     (1 - fabs(places[1] - 0.5 - cell[1])));
    }
}

static void visit_pixel(pixel_entries *entries, size_t row, size_t column,
                        ogmct_entry_visitor *visit, void *context)
{
    const ogmct_geometry *geometry = entries->geometry;
    const ogmct_patch *patch = entries->patch;
    for (int up = 0; up < patch->rays_up; up++)
        for (int across = 0; across < patch->rays_across; across++)
            add_ray(entries, (double)row - 0.5 + (up + 0.5) / patch->rays_up,
                    (double)column - 0.5 + (across + 0.5) / patch->rays_across);
    while (entries->count > 0) {
        size_t voxel = entries->voxels[--entries->count];
        if (entries->sums[voxel] > SLIVER * geometry->pixel)
            visit(context, (row * geometry->views + patch->view) * geometry->columns + column,
                  voxel, entries->sums[voxel]);
        entries->sums[voxel] = 0;
    }
}

bool ogmct_visit_oblique_entries(const ogmct_geometry *geometry, ogmct_entry_visitor *visit,
                                 void *context, ogmct_error *error)
{
    ogmct_patches patches;
    pixel_entries entries = {
        geometry, .sums = ogmct_allocate(ogmct_image_size(geometry), sizeof(double), error),
        .voxels = ogmct_allocate(ogmct_image_size(geometry), sizeof(size_t), error)};
    bool is_ready =
        ogmct_patches_build(&patches, geometry, NULL, error) && entries.sums && entries.voxels;
    for (size_t i = 0; is_ready && i < patches.count; i++) {
        const ogmct_patch *patch = entries.patch = &patches.items[i];
        for (size_t row = patch->rows.begin; row < patch->rows.end; row++)
            for (size_t column = patch->columns.begin; column < patch->columns.end; column++)
                visit_pixel(&entries, row, column, visit, context);
    }
    free(patches.items);
    free(entries.sums);
    free(entries.voxels);
    return is_ready;
}
