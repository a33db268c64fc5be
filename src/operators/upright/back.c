#include "operators/upright/back.h"

#include "base/memory.h"
#include "operators/upright/profiles.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* A patch is a square of tiles that one thread finishes. This many keep it in cache. */
enum { MOST_TILES_ACROSS = 6 };

struct ogmct_back {
    const ogmct_geometry *geometry;
    const ogmct_kernel *kernel;
    ogmct_profiles *profiles;
    ogmct_groups groups;
    size_t tiles_across; /* in a patch */
    int threads;
    ogmct_tile *tiles; /* [thread][crosses_columns][tiles_across][tiles_across] */
};

ogmct_back *ogmct_back_create(const ogmct_geometry *geometry, const ogmct_bundles *bundles,
                              const ogmct_kernel *kernel, ogmct_error *error)
{
    ogmct_back *back = ogmct_allocate(1, sizeof *back, error);
    if (!back)
        return NULL;
    int threads = omp_get_max_threads();
    /* Enough patches to keep every thread busy to the end. Their size changes no result. */
    double fair = sqrt((double)ogmct_pixel_count(geometry) / (16.0 * threads)) / OGMCT_CELLS;
    size_t across = (size_t)ogmct_clamp(fair, 1, MOST_TILES_ACROSS);
    *back = (ogmct_back){
        .geometry = geometry,
        .kernel = kernel,
        .profiles = ogmct_profiles_create(geometry, bundles, error),
        .tiles_across = across,
        .threads = threads,
        .tiles = ogmct_allocate((size_t)threads, 2 * across * across * sizeof(ogmct_tile), error)};
    if (back->profiles && back->tiles)
        return back;
    ogmct_back_destroy(back);
    return NULL;
}

void ogmct_back_destroy(ogmct_back *back)
{
    if (!back)
        return;
    ogmct_profiles_destroy(back->profiles);
    free(back->tiles);
    free(back);
}

/* The tiles of one row of a patch that hold pixels in use. */
static ogmct_tile_run tiles_in_use(const ogmct_geometry *geometry, ogmct_tile *row,
                                   bool crosses_columns, size_t line, ogmct_range positions)
{
    ogmct_range used =
        ogmct_widest_support(geometry, crosses_columns, (ogmct_range){line, line + OGMCT_CELLS});
    size_t first = used.begin > positions.begin ? (used.begin - positions.begin) / OGMCT_CELLS : 0;
    size_t start = positions.begin + first * OGMCT_CELLS;
    size_t end = ogmct_min_size(used.end, positions.end);
    if (start >= end)
        return (ogmct_tile_run){0};
    return (ogmct_tile_run){row + first, ogmct_pieces(end - start, OGMCT_CELLS), line, start,
                            false};
}

/* Sums the groups that cross the same lines over one patch. */
static void sum_groups(const ogmct_back *back, bool crosses_columns, bool divides_by_depth,
                       const ogmct_range patch[2], ogmct_tile *tiles)
{
    ogmct_range lines = patch[crosses_columns], positions = patch[!crosses_columns];
    ogmct_tile_run runs[MOST_TILES_ACROSS];
    size_t rows = ogmct_pieces(lines.end - lines.begin, OGMCT_CELLS);
    for (size_t row = 0; row < rows; row++) {
        runs[row] = tiles_in_use(back->geometry, tiles + row * back->tiles_across, crosses_columns,
                                 lines.begin + row * OGMCT_CELLS, positions);
        runs[row].divides_by_depth = divides_by_depth;
    }
    for (const ogmct_group *group = back->groups.items;
         group < back->groups.items + back->groups.count; group++)
        for (size_t row = 0; group->bundles->crosses_columns == crosses_columns && row < rows;
             row++)
            if (runs[row].count > 0)
                back->kernel->back_project(group, &runs[row]);
}

/* Adds a tile's sums across rows and across columns into the image, from its corner there. */
static void write_tile(const ogmct_geometry *geometry, const ogmct_tile *by_rows,
                       const ogmct_tile *by_columns, size_t top, size_t left, float *image)
{
    size_t width = ogmct_min_size(OGMCT_CELLS, geometry->width - left);
    for (size_t down = 0; down < ogmct_min_size(OGMCT_CELLS, geometry->height - top); down++) {
        float *pixels = image + (top + down) * geometry->width + left;
        for (size_t right = 0; right < width; right++)
            pixels[right] = (float)(by_rows->sums[down][right] + by_columns->sums[right][down]);
    }
}

/* `patch` is its rows, then its columns. */
static void back_project_patch(const ogmct_back *back, bool divides_by_depth,
                               const ogmct_range patch[2], float *image)
{
    size_t tile_count = back->tiles_across * back->tiles_across;
    ogmct_tile *by_rows = back->tiles + (size_t)omp_get_thread_num() * 2 * tile_count;
    ogmct_tile *by_columns = by_rows + tile_count;
    memset(by_rows, 0, 2 * tile_count * sizeof *by_rows);
    sum_groups(back, false, divides_by_depth, patch, by_rows);
    sum_groups(back, true, divides_by_depth, patch, by_columns);

    for (size_t down = 0, top = patch[0].begin; top < patch[0].end; down++, top += OGMCT_CELLS)
        for (size_t right = 0, left = patch[1].begin; left < patch[1].end;
             right++, left += OGMCT_CELLS)
            write_tile(back->geometry, &by_rows[down * back->tiles_across + right],
                       &by_columns[right * back->tiles_across + down], top, left, image);
    for (size_t row = patch[0].begin; back->geometry->is_masked && row < patch[0].end; row++) {
        ogmct_range used = ogmct_support(back->geometry, row);
        float *pixels = image + row * back->geometry->width;
        for (size_t column = patch[1].begin; column < ogmct_min_size(used.begin, patch[1].end);
             column++)
            pixels[column] = 0;
        for (size_t column = patch[1].end; column > used.end && column > patch[1].begin; column--)
            pixels[column - 1] = 0;
    }
}

void ogmct_back_apply(ogmct_back *back, bool for_fbp, const float *projections, float *image)
{
    back->groups = ogmct_profiles_groups(back->profiles);
    ogmct_profiles_fill(back->profiles, back->groups, for_fbp, projections);

    size_t width = back->geometry->width, height = back->geometry->height,
           side = back->tiles_across * OGMCT_CELLS, across = ogmct_pieces(width, side),
           patches = across * ogmct_pieces(height, side);
    bool divides_by_depth = for_fbp && back->geometry->beam != OGMCT_PARALLEL;
#pragma omp parallel for schedule(dynamic) num_threads(back->threads)
    for (size_t i = 0; i < patches; i++) {
        size_t top = i / across * side, left = i % across * side;
        ogmct_range patch[2] = {{top, ogmct_min_size(top + side, height)},
                                {left, ogmct_min_size(left + side, width)}};
        back_project_patch(back, divides_by_depth, patch, image);
    }
}
