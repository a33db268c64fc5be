#include "projector/back.h"

#include "base/memory.h"
#include "projector/profiles.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* A patch is a square of tiles that one thread finishes. This many keep it in cache. */
enum { MOST_TILES_ACROSS = 6 };

struct ogmct_back {
    const ogmct_geometry *geometry;
    const ogmct_kernel *kernel;
    ogmct_profiles *profiles;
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
    double fair = (double)geometry->size / OGMCT_CELLS / sqrt(16.0 * threads);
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
static ogmct_tile_run tiles_in_use(const ogmct_geometry *geometry, ogmct_tile *row, size_t line,
                                   ogmct_range positions)
{
    ogmct_range used = ogmct_widest_support(geometry, (ogmct_range){line, line + OGMCT_CELLS});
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
    size_t rows = ogmct_pieces(lines.end - lines.begin, OGMCT_CELLS), count;
    for (size_t row = 0; row < rows; row++) {
        runs[row] = tiles_in_use(back->geometry, tiles + row * back->tiles_across,
                                 lines.begin + row * OGMCT_CELLS, positions);
        runs[row].divides_by_depth = divides_by_depth;
    }
    const ogmct_group *groups = ogmct_profiles_groups(back->profiles, crosses_columns, &count);
    for (size_t group = 0; group < count; group++)
        for (size_t row = 0; row < rows; row++)
            if (runs[row].count > 0)
                back->kernel->back_project(&groups[group], &runs[row]);
}

static double tile_sum(const ogmct_back *back, const ogmct_tile *tiles, size_t line,
                       size_t position)
{
    const ogmct_tile *row = tiles + line / OGMCT_CELLS * back->tiles_across;
    return row[position / OGMCT_CELLS].sums[line % OGMCT_CELLS][position % OGMCT_CELLS];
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

    for (size_t row = patch[0].begin; row < patch[0].end; row++) {
        ogmct_range used = ogmct_support(back->geometry, row);
        for (size_t column = patch[1].begin; column < patch[1].end; column++) {
            size_t down = row - patch[0].begin, right = column - patch[1].begin;
            double sum =
                tile_sum(back, by_rows, down, right) + tile_sum(back, by_columns, right, down);
            bool is_used = column >= used.begin && column < used.end;
            image[row * back->geometry->size + column] = is_used ? (float)sum : 0;
        }
    }
}

void ogmct_back_apply(ogmct_back *back, ogmct_back_weights weights, const float *projections,
                      float *image)
{
    bool is_smear = weights == OGMCT_BACK_SMEAR;
    ogmct_profiles_fill(back->profiles, is_smear, projections);

    size_t size = back->geometry->size, side = back->tiles_across * OGMCT_CELLS;
    size_t across = ogmct_pieces(size, side);
    bool divides_by_depth = is_smear && back->geometry->beam != OGMCT_PARALLEL;
#pragma omp parallel for schedule(dynamic) num_threads(back->threads)
    for (size_t i = 0; i < across * across; i++) {
        size_t top = i / across * side, left = i % across * side;
        ogmct_range patch[2] = {{top, ogmct_min_size(top + side, size)},
                                {left, ogmct_min_size(left + side, size)}};
        back_project_patch(back, divides_by_depth, patch, image);
    }
}
