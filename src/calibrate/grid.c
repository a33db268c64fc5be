#include "calibrate/grid.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "calibrate/sample.h"
#include "calibrate/shadow.h"
#include "geometry/sight.h"
#include "projector/limits.h"
#include "projector/redundancy.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* An object may stick out of the image by this many pixels, or by this part, before that matters.
 */
#define HARMLESS_PIXELS 2
#define HARMLESS_PART 0.01
#define ROOM_FOR_A_GUESS 1.15

void ogmct_fade_weights(const ogmct_grid *grid, const ogmct_measurements *rows)
{
    const ogmct_geometry *geometry = &rows->geometry;
    for (size_t column = 0; grid->is_offset_cut && column < geometry->columns; column++) {
        float presence = (float)ogmct_column_presence(geometry, (double)column);
        for (size_t i = column; presence < 1 && i < ogmct_data_size(geometry);
             i += geometry->columns)
            rows->weights[i] *= presence;
    }
}

/* A whole turn with an offset detector sees a field that is wider than the detector. */
static bool widen_image(ogmct_context *context, double radius, ogmct_geometry *geometry)
{
    size_t size = 2 * (size_t)ceil(radius / geometry->pixel - 1e-6);
    if (size <= geometry->size)
        return true;
    geometry->size = size;
    return ogmct_check_geometry(geometry, context->error) &&
           ogmct_note(context, "image.size is %zu, for the field that the offset detector sees",
                      size);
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

static bool fits_mask(const ogmct_geometry *geometry, const float *slice)
{
    for (size_t row = 0; row < geometry->size; row++) {
        const float *pixels = slice + row * geometry->size;
        for (size_t i = 0; i < ogmct_support(geometry, row).begin; i++)
            if (pixels[i] != 0 || pixels[geometry->size - 1 - i] != 0)
                return false;
    }
    return true;
}

/* A simulation needs no guess from the shadow if its phantom lies within the image and its mask. */
static bool find_phantom_inside(ogmct_context *context, const ogmct_scan *scan, bool *is_inside)
{
    const ogmct_geometry *geometry = &scan->layout.geometry;
    *is_inside = !scan->frames.projections &&
                 scan->phantom.width <= (double)geometry->size * geometry->pixel;
    if (!*is_inside || !geometry->is_masked)
        return true;
    ogmct_selection slices = ogmct_sample_of(
        ogmct_shapes_vary_along_z(&scan->phantom.shapes) ? ogmct_slice_count(geometry) : 1);
    float *slice = ogmct_allocate(ogmct_pixel_count(geometry), sizeof *slice, context->error);
    bool is_drawn = slice != NULL;
    for (size_t i = 0; is_drawn && *is_inside && i < slices.count; i++) {
        size_t index = ogmct_selected(slices, i);
        is_drawn = ogmct_phantom_draw(&scan->phantom, &scan->layout,
                                      (ogmct_range){index, index + 1}, slice, context->error);
        *is_inside = fits_mask(geometry, slice);
    }
    free(slice);
    return is_drawn;
}

static bool settle_margin(ogmct_context *context, const ogmct_calibration_options *options,
                          const ogmct_scan *scan, double reach, ogmct_grid *grid)
{
    grid->kept = grid->solved = scan->layout.geometry;
    bool is_inside = true;
    if (!options->has_mask_file && !find_phantom_inside(context, scan, &is_inside))
        return false;
    bool is_automatic = isnan(options->margin);
    grid->margin = (size_t)(!is_automatic ? options->margin
                            : is_inside   ? 0
                                          : automatic_margin(&grid->kept, reach));
    grid->solved.size += 2 * grid->margin;
    if (grid->margin == 0)
        return true;
    if (!ogmct_check_geometry(&grid->solved, context->error))
        return ogmct_blame(context->error, "image.margin");
    return !is_automatic ||
           ogmct_note(context, "%s, so the grid has a margin of %zu pixels",
                      grid->cut_radius > 0
                          ? "the object is wider than the detector (or air does not "
                            "read 0: see prepare.air)"
                          : "the object is wider than the image",
                      grid->margin);
}

/* Whether there is a shadow in the row that an end of the volume's axis lands on, or in the
 * detector's nearest. Whatever lies beyond that end passes through that row, unless it floats free.
 */
static bool find_long(ogmct_context *context, ogmct_scan *scan, double faintest, bool *is_long)
{
    const ogmct_geometry *geometry = &scan->layout.geometry;
    *is_long = false;
    for (int end = 0; end < 2 && !*is_long; end++) {
        double z = ogmct_slice_height(geometry, end ? (double)geometry->slices - 0.5 : -0.5);
        double row = ogmct_clamp(
            round(geometry->center_row + z * ogmct_magnification(geometry) / geometry->row_pitch),
            0, (double)geometry->rows - 1);
        ogmct_measurements rows;
        ogmct_shadow shadow;
        bool is_measured =
            ogmct_load_rows(context, scan, (ogmct_selection){(size_t)row, 1, 1}, &rows) &&
            ogmct_measure_shadow(&rows.geometry, rows.data, &shadow, context->error);
        ogmct_measurements_release(&rows);
        if (!is_measured)
            return false;
        *is_long = shadow.darkest > faintest;
    }
    return true;
}

/* Only the rows that see the kept slices are used, and the volume takes in all that those see. */
static bool settle_overhang(ogmct_context *context, ogmct_switch overhang, ogmct_scan *scan,
                            double faintest, ogmct_grid *grid)
{
    ogmct_geometry *solved = &grid->solved;
    if (solved->beam != OGMCT_CONE)
        return true;
    grid->is_long = overhang == OGMCT_YES;
    if (overhang == OGMCT_AUTO && !find_long(context, scan, faintest, &grid->is_long))
        return false;
    if (!grid->is_long)
        return true;
    ogmct_range all = {0, solved->slices}, rows = ogmct_rows_seeing(solved, all);
    ogmct_reach seen = ogmct_slices_reached(solved, rows);
    grid->first_row = rows.begin;
    grid->overhang = (ogmct_fringe){(size_t)ogmct_clamp(-seen.begin, 0, 1 << 20),
                                    (size_t)ogmct_clamp(seen.end - (double)all.end, 0, 1 << 20)};
    *solved = ogmct_geometry_part(solved, all, rows);
    solved->slices += grid->overhang.before + grid->overhang.after;
    solved->center_slice += (double)grid->overhang.before;
    return ogmct_note(
        context,
        "the object is longer than the volume, so the grid has %zu and %zu more slices at its ends",
        grid->overhang.before, grid->overhang.after);
}

bool ogmct_plan_grid(ogmct_context *context, const ogmct_calibration_options *options,
                     ogmct_scan *scan, const ogmct_measurements *sample, ogmct_grid *grid)
{
    ogmct_geometry *geometry = &scan->layout.geometry;
    ogmct_shadow shadow;
    bool is_offset;
    if (!ogmct_measure_shadow(&sample->geometry, sample->data, &shadow, context->error) ||
        !ogmct_is_offset_scan(geometry, &is_offset, context->error))
        return false;
    bool is_last_long = shadow.sides[1].seen > shadow.sides[0].seen;
    ogmct_shadow_side long_side = shadow.sides[is_last_long],
                      short_side = shadow.sides[!is_last_long];
    *grid = (ogmct_grid){.is_offset_cut = is_offset && short_side.is_cut};
    bool is_free = scan->options->layout.size == 0 && !scan->has_phantom;
    if (grid->is_offset_cut && is_free && !widen_image(context, long_side.seen, geometry))
        return false;

    bool is_cut = long_side.is_cut || (short_side.is_cut && !is_offset);
    double reach = is_offset ? long_side.reach : ogmct_max(long_side.reach, short_side.reach);
    grid->cut_radius = is_cut ? reach : 0;
    return settle_margin(context, options, scan, is_cut ? ROOM_FOR_A_GUESS * reach : reach, grid) &&
           settle_overhang(context, options->overhang, scan, shadow.faintest, grid);
}

void ogmct_grid_crop(const ogmct_grid *grid, const float *solved, float *kept)
{
    size_t size = grid->kept.size;
    memset(kept, 0, size * size * sizeof *kept);
    for (size_t row = 0; row < size; row++) {
        ogmct_range used = ogmct_support(&grid->kept, row);
        memcpy(kept + row * size + used.begin, solved + ogmct_solved_index(grid, row) + used.begin,
               ogmct_length(used) * sizeof *kept);
    }
}

void ogmct_grid_insert(const ogmct_grid *grid, const float *kept, float *solved)
{
    size_t size = grid->kept.size;
    for (size_t row = 0; row < size; row++) {
        ogmct_range used = ogmct_support(&grid->kept, row);
        memcpy(solved + ogmct_solved_index(grid, row) + used.begin, kept + row * size + used.begin,
               ogmct_length(used) * sizeof *kept);
    }
}
