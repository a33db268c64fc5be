#include "job/grid.h"

#include "base/numeric.h"
#include "prepare/shadow.h"
#include "projector/redundancy.h"

#include <math.h>
#include <string.h>

/* An object may stick out of the image by this many pixels, or by this part, before that matters.
 */
#define HARMLESS_PIXELS 2
#define HARMLESS_PART 0.01
#define ROOM_FOR_A_GUESS 1.15

/* Where the data stop short, a step in the weights would show as a ring. */
static void fade_short_side(ogmct_scan *scan)
{
    const ogmct_geometry *geometry = &scan->layout.geometry;
    for (size_t column = 0; column < geometry->columns; column++) {
        float presence = (float)ogmct_column_presence(geometry, (double)column);
        for (size_t i = column; i < ogmct_data_size(geometry); i += geometry->columns)
            scan->weights[i] *= presence;
    }
}

/* A whole turn with an offset detector sees a field that is wider than the detector. */
static bool widen_image(ogmct_task *task, double radius, ogmct_geometry *geometry)
{
    size_t size = 2 * (size_t)ceil(radius / geometry->pixel - 1e-6);
    if (size <= geometry->size)
        return true;
    geometry->size = size;
    return ogmct_settings_resolve_number(&task->settings, OGMCT_IMAGE_SIZE, (double)size,
                                         task->error) &&
           ogmct_check_geometry(task, geometry) &&
           ogmct_note(task, "image.size is %zu, for the field that the offset detector sees", size);
}

static double automatic_margin(const ogmct_geometry *geometry, double reach)
{
    double half = (double)geometry->size / 2, wanted = reach / geometry->pixel;
    double covered = geometry->is_masked ? half : half * sqrt(2);
    if (wanted <= covered + ogmct_max(HARMLESS_PIXELS, HARMLESS_PART * covered))
        return 0;
    /* The grid's corners must stay clear of the source. */
    double room = geometry->beam == OGMCT_PARALLEL
                      ? INFINITY
                      : 0.7 * geometry->source_origin / geometry->pixel;
    return ogmct_max(floor(ogmct_min(wanted + HARMLESS_PIXELS, room) - half), 0);
}

/* A simulation needs no guess from the shadow if its phantom lies within the image and its mask. */
static bool holds_phantom(const ogmct_task *task, const ogmct_scan *scan)
{
    const ogmct_geometry *geometry = &scan->layout.geometry;
    if (scan->source.projections || ogmct_number_of(&task->settings, OGMCT_PHANTOM_WIDTH) >
                                        (double)geometry->size * geometry->pixel)
        return false;
    for (size_t row = 0; row < geometry->size; row++) {
        const float *pixels = scan->truth + row * geometry->size;
        for (size_t i = 0; i < ogmct_support(geometry, row).begin; i++)
            if (pixels[i] != 0 || pixels[geometry->size - 1 - i] != 0)
                return false;
    }
    return true;
}

static bool settle_margin(ogmct_task *task, const ogmct_scan *scan, double reach, ogmct_grid *grid)
{
    ogmct_settings *settings = &task->settings;
    grid->kept = grid->solved = scan->layout.geometry;
    bool is_inside = ogmct_path_of(settings, OGMCT_IMAGE_MASK) || holds_phantom(task, scan);
    bool is_automatic = ogmct_is(settings, OGMCT_IMAGE_MARGIN, "auto");
    if (is_automatic && !ogmct_settings_resolve_number(
                            settings, OGMCT_IMAGE_MARGIN,
                            is_inside ? 0 : automatic_margin(&grid->kept, reach), task->error))
        return false;
    grid->margin = ogmct_count_of(settings, OGMCT_IMAGE_MARGIN);
    grid->solved.size += 2 * grid->margin;
    if (grid->margin == 0)
        return true;
    if (!ogmct_check_geometry(task, &grid->solved))
        return ogmct_blame_file(settings, OGMCT_IMAGE_MARGIN, task->error);
    return !is_automatic ||
           ogmct_note(task, "%s, so the grid has a margin of %zu pixels",
                      grid->cut_radius > 0
                          ? "the object is wider than the detector (or air does not "
                            "read 0: see prepare.air)"
                          : "the object is wider than the image",
                      grid->margin);
}

bool ogmct_plan_grid(ogmct_task *task, ogmct_scan *scan, ogmct_grid *grid)
{
    ogmct_geometry *geometry = &scan->layout.geometry;
    ogmct_shadow_side sides[2];
    bool is_offset;
    if (!ogmct_measure_shadow(geometry, scan->data, sides, task->error) ||
        !ogmct_is_offset_scan(geometry, &is_offset, task->error))
        return false;
    bool is_last_long = sides[1].seen > sides[0].seen;
    ogmct_shadow_side long_side = sides[is_last_long], short_side = sides[!is_last_long];

    if (is_offset && short_side.is_cut) {
        fade_short_side(scan);
        bool is_free = !ogmct_is_given(&task->settings, OGMCT_IMAGE_SIZE) && !scan->has_specimen;
        if (is_free && !widen_image(task, long_side.seen, geometry))
            return false;
    }
    bool is_cut = long_side.is_cut || (short_side.is_cut && !is_offset);
    double reach = is_offset ? long_side.reach : ogmct_max(long_side.reach, short_side.reach);
    grid->cut_radius = is_cut ? reach : 0;
    return settle_margin(task, scan, is_cut ? ROOM_FOR_A_GUESS * reach : reach, grid);
}

/* Where a kept row, counted through all slices, starts in the solved image. */
static size_t solved_index(const ogmct_grid *grid, size_t row)
{
    size_t slice = row / grid->kept.size, side = grid->solved.size;
    return (slice * side + row % grid->kept.size + grid->margin) * side + grid->margin;
}

void ogmct_grid_crop(const ogmct_grid *grid, const float *solved, float *kept)
{
    size_t size = grid->kept.size;
    for (size_t row = 0; row < grid->kept.rows * size; row++)
        memcpy(kept + row * size, solved + solved_index(grid, row), size * sizeof *kept);
    ogmct_apply_mask(&grid->kept, kept);
}

void ogmct_grid_insert(const ogmct_grid *grid, const float *kept, float *solved)
{
    size_t size = grid->kept.size;
    for (size_t row = 0; row < grid->kept.rows * size; row++) {
        ogmct_range used = ogmct_support(&grid->kept, row % size);
        memcpy(solved + solved_index(grid, row) + used.begin, kept + row * size + used.begin,
               (used.end - used.begin) * sizeof *kept);
    }
}
