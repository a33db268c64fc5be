#include "estimate/padding/grid.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/padding/planar.h"
#include "estimate/padding/search.h"
#include "estimate/padding/tilted.h"
#include "estimate/single_slice.h"
#include "geometry/visibility.h"
#include "operators/fbp/redundancy.h"
#include "operators/limits.h"
#include "source/default_volume.h"

#include <math.h>
#include <string.h>

/* A line integral of counted photons above this is a shadow, however dark the rest is. */
#define CLEAR_SHADOW 0.125
/* A shadow lies within the field if it stays so many columns from its rim. */
#define CLEAR_COLUMNS 2
/* An offset detector's field goes by the axis, which may move by this part of it within a batch. */
#define SPARE_FIELD 0.02
/* The cosine of half of an arc that leaves next to nothing out. */
#define WHOLE_TURN (-0.95)

/* A whole turn with an offset detector sees a field that is wider than the detector. */
static bool widen_image(ogmct_context *context, const ogmct_layout_options *options, double radius,
                        ogmct_geometry *geometry)
{
    double needed = 2 * radius / geometry->pixel, spare = options->is_grid_shared ? SPARE_FIELD : 0;
    size_t size = options->is_size_inherited ? ogmct_grown_side(geometry->width, needed)
                                             : 2 * (size_t)ceil((1 + spare) * needed / 2 - 1e-6);
    if (size <= geometry->width || (options->size.width && !options->is_size_inherited))
        return true;
    geometry->width = geometry->height = size;
    return ogmct_check_geometry(geometry, context->error) &&
           ogmct_note(context, "image.size is %zu, for the field that the offset detector sees",
                      size);
}

/* Whether there is a shadow in the row that an end of the volume's axis lands on, or in the
 * detector's nearest. Whatever lies beyond that end passes through that row, unless it floats free.
 */
static bool find_long(ogmct_context *context, const ogmct_loader *loader, double faintest,
                      bool *is_long)
{
    const ogmct_geometry *geometry = &loader->layout.geometry;
    *is_long = false;
    for (int end = 0; end < 2 && !*is_long; end++) {
        double z = ogmct_slice_height(geometry, end ? (double)geometry->slices - 0.5 : -0.5);
        double row = ogmct_clamp(
            round(geometry->center_row + z * ogmct_magnification(geometry) / geometry->row_pitch),
            0, (double)geometry->rows - 1);
        ogmct_measurements rows;
        ogmct_shadow shadow;
        bool is_measured =
            ogmct_load_rows(context, loader, (ogmct_selection){(size_t)row, 1, 1}, &rows) &&
            ogmct_measure_shadow(&rows.geometry, rows.data, &shadow, context->error);
        ogmct_measurements_release(&rows);
        if (!is_measured)
            return false;
        *is_long = shadow.darkest > faintest;
    }
    return true;
}

void ogmct_add_overhang(ogmct_grid *grid)
{
    ogmct_geometry *whole = &grid->whole;
    ogmct_range all = {0, whole->slices};
    ogmct_visibility visible = ogmct_visibility_of(whole, all);
    grid->first_row = visible.rows.begin;
    grid->overhang = ogmct_overhang_of(&grid->kept, whole);
    *whole = ogmct_select_views(ogmct_geometry_part(whole, all, visible.rows), visible.views);
    whole->slices += grid->overhang.before + grid->overhang.after;
    whole->center_slice += (double)grid->overhang.before;
    grid->solved = *whole;
}

static bool add_overhang(ogmct_context *context, ogmct_grid *grid)
{
    ogmct_add_overhang(grid);
    return grid->overhang.before + grid->overhang.after == 0 ||
           ogmct_note(context,
                      "the object %s longer than the volume, so the grid has %zu and %zu more "
                      "slices at its ends",
                      ogmct_orbit_of(&grid->solved) == OGMCT_HELIX || grid->solved.lifts ? "may be"
                                                                                         : "is",
                      grid->overhang.before, grid->overhang.after);
}

/* A helix's overhang is too small a part of it to be worth the question. */
static bool settle_length(ogmct_context *context, ogmct_switch overhang, const ogmct_loader *loader,
                          double faintest, ogmct_grid *grid)
{
    if (!ogmct_crosses_slices(&grid->kept))
        return true;
    grid->is_long = overhang != OGMCT_NO;
    return overhang != OGMCT_AUTO || !ogmct_is_circle(&grid->kept) ||
           find_long(context, loader, faintest, &grid->is_long);
}

/* The unit vector from the axis to the nearest point of a view's outermost ray on that side. */
static void find_foot(const ogmct_geometry *geometry, size_t view, bool is_last, double foot[2])
{
    ogmct_ray ray = ogmct_ray_at(geometry, view, is_last ? (double)geometry->columns - 0.5 : -0.5);
    double side = copysign(1, ray.x * ray.dy - ray.y * ray.dx);
    foot[0] = side * ray.dy;
    foot[1] = side * -ray.dx;
}

static ogmct_field_of_view field_of(const ogmct_geometry *geometry)
{
    bool is_last_long = ogmct_radius_seen(geometry, true) > ogmct_radius_seen(geometry, false);
    double sum[2] = {0}, foot[2];
    for (size_t view = 0; view < geometry->views; view++) {
        find_foot(geometry, view, is_last_long, foot);
        sum[0] += foot[0];
        sum[1] += foot[1];
    }
    double angle = atan2(sum[1], sum[0]);
    ogmct_field_of_view field = {
        ogmct_radius_seen(geometry, !is_last_long) / geometry->pixel, {cos(angle), sin(angle)}, 1};
    for (size_t view = 0; view < geometry->views; view++) {
        find_foot(geometry, view, is_last_long, foot);
        field.least_cosine =
            ogmct_min(field.least_cosine, foot[0] * field.middle[0] + foot[1] * field.middle[1]);
    }
    return field;
}

/* Pixels beyond the field would soak up whatever a real detector's air is off by, as a half-ring.
 */
static bool settle_field(const ogmct_loader *loader, ogmct_grid *grid, ogmct_error *error)
{
    const ogmct_geometry *kept = &grid->kept;
    bool misses_directions = true;
    grid->field = field_of(kept);
    if (grid->support != OGMCT_SUPPORT_AUTO)
        return true;
    if (ogmct_is_measured(loader->scan) && !ogmct_is_linear(loader->corrections.exposure.kind) &&
        kept->is_masked && !ogmct_crosses_slices(kept) && grid->margin == 0 &&
        grid->field.least_cosine > WHOLE_TURN && grid->field.radius < (double)kept->width / 2 - 1 &&
        !ogmct_misses_directions(kept, &misses_directions, error))
        return false;
    grid->support = misses_directions ? OGMCT_SUPPORT_MASK : OGMCT_SUPPORT_FIELD;
    return true;
}

bool ogmct_find_within_field(const ogmct_grid *grid, const ogmct_measurements *rows, size_t row,
                             bool *is_within, ogmct_error *error)
{
    ogmct_geometry one = rows->geometry;
    one.rows = 1;
    double reach = INFINITY, column = one.pitch / ogmct_magnification(&one);
    bool is_found = grid->support != OGMCT_SUPPORT_FIELD || ogmct_crosses_slices(&grid->kept) ||
                    ogmct_measure_reach(&one, rows->data + row * ogmct_ray_count(&one),
                                        grid->faintest, &reach, error);
    *is_within = reach + CLEAR_COLUMNS * column < grid->field.radius * grid->kept.pixel;
    return is_found;
}

/* Beyond the short side of an offset detector, a line is measured from one side only. */
static bool tell_of_missing_directions(ogmct_context *context, const ogmct_geometry *geometry,
                                       const ogmct_shadow *shadow)
{
    bool is_last_short = shadow->sides[1].seen <= shadow->sides[0].seen, misses;
    ogmct_shadow_side near = shadow->sides[is_last_short], far = shadow->sides[!is_last_short];
    double degrees = ogmct_range_covered(geometry) / OGMCT_DEGREE;
    if (!ogmct_is_circle(geometry) || geometry->views < 2)
        return true;
    if (near.is_cut && near.seen < ogmct_min(far.seen, far.reach) / 2 &&
        degrees * (1 + 1 / (double)geometry->views) < 360 - 1)
        return ogmct_warn(
            context,
            "an offset detector needs a whole turn, but the scan covers %.0f degrees; beyond %.3g "
            "from the axis, %.0f%% of the directions are not measured",
            degrees, near.seen, 100 * (1 - degrees / 360));
    return ogmct_misses_directions(geometry, &misses, context->error) &&
           (!misses ||
            ogmct_note(context,
                       "some directions are not measured, so edges along them will be smeared"));
}

/* An offset detector's short side ends within the object, which says nothing of its size. */
static bool read_shadow(const ogmct_geometry *geometry, ogmct_shadow *shadow, ogmct_grid *grid,
                        ogmct_error *error)
{
    bool is_offset;
    if (!ogmct_is_offset_scan(geometry, &is_offset, error))
        return false;
    ogmct_shadow_side *sides = shadow->sides, *short_side = &sides[sides[1].seen <= sides[0].seen];
    grid->is_offset_cut = is_offset && short_side->is_cut;
    if (is_offset)
        *short_side = (ogmct_shadow_side){short_side->seen};
    grid->cut_radius =
        sides[0].is_cut || sides[1].is_cut ? ogmct_max(sides[0].reach, sides[1].reach) : 0;
    grid->faintest = ogmct_min(shadow->faintest, ogmct_max(CLEAR_SHADOW, shadow->above_noise));
    return true;
}

ogmct_grid ogmct_plain_grid(const ogmct_calibration_options *options,
                            const ogmct_geometry *geometry)
{
    return (ogmct_grid){*geometry, *geometry, *geometry, .mask = &options->mask,
                        .region = options->region};
}

bool ogmct_plan_grid(ogmct_context *context, const ogmct_calibration_options *options,
                     ogmct_loader *loader, const ogmct_measurements *sample, ogmct_grid *grid)
{
    ogmct_geometry *geometry = &loader->layout.geometry;
    ogmct_shadow shadow;
    *grid = ogmct_plain_grid(options, geometry);
    if (!ogmct_measure_shadow(&sample->geometry, sample->data, &shadow, context->error) ||
        !tell_of_missing_directions(context, geometry, &shadow) ||
        !read_shadow(geometry, &shadow, grid, context->error))
        return false;
    if (grid->is_offset_cut && !loader->scan->has_phantom &&
        !widen_image(context, &loader->scan->options->layout,
                     ogmct_max(shadow.sides[0].seen, shadow.sides[1].seen), geometry))
        return false;
    grid->kept = *geometry;
    if (!ogmct_check_region(grid, context->error) ||
        !(ogmct_has_slice_sinograms(geometry)
              ? ogmct_pad_planes(context, options, loader, sample, &shadow, grid) &&
                    settle_length(context, options->overhang, loader, shadow.faintest, grid)
              : ogmct_pad_volume(context, options, loader, grid)))
        return false;
    grid->solved = grid->whole =
        grid->margin ? ogmct_with_margin(ogmct_enclosing_square(grid->kept), grid->margin)
                     : grid->kept;
    return settle_field(loader, grid, context->error) &&
           (!grid->is_long || add_overhang(context, grid));
}

static ogmct_range within(ogmct_range part, size_t size)
{
    return ogmct_intersect((ogmct_range){part.begin, part.end ? part.end : size},
                           (ogmct_range){0, size});
}

ogmct_region ogmct_written_region(const ogmct_grid *grid)
{
    return (ogmct_region){within(grid->region.columns, grid->kept.width),
                          within(grid->region.rows, grid->kept.height)};
}

bool ogmct_check_region(const ogmct_grid *grid, ogmct_error *error)
{
    const size_t sides[] = {grid->kept.width, grid->kept.height};
    const ogmct_range parts[] = {grid->region.columns, grid->region.rows};
    for (size_t i = 0; i < 2; i++)
        if (parts[i].begin >= sides[i] || parts[i].end > sides[i])
            return ogmct_reject_setting(
                error, "image.region takes in %s %zu, but the image has only %zu, counted from 0",
                i ? "row" : "column", parts[i].end ? parts[i].end - 1 : parts[i].begin, sides[i]);
    return true;
}

ogmct_written_row ogmct_written_row_at(const ogmct_grid *grid, size_t row)
{
    ogmct_region region = ogmct_written_region(grid);
    double down = (double)(region.rows.begin + row) + ogmct_axis_row(&grid->solved) -
                  ogmct_axis_row(&grid->kept),
           right = (double)region.columns.begin + ogmct_axis_column(&grid->solved) -
                   ogmct_axis_column(&grid->kept);
    ogmct_range used =
        ogmct_intersect(ogmct_support(&grid->kept, region.rows.begin + row), region.columns);
    return (ogmct_written_row){
        (size_t)lround(down) * grid->solved.width + (size_t)lround(right),
        {used.begin - region.columns.begin, used.end - region.columns.begin}};
}

void ogmct_grid_crop(const ogmct_grid *grid, const float *solved, const float *mask, float *written)
{
    ogmct_region region = ogmct_written_region(grid);
    size_t width = ogmct_length(region.columns);
#pragma omp parallel for schedule(static) if (ogmct_length(region.rows) > 128)
    for (size_t row = 0; row < ogmct_length(region.rows); row++) {
        ogmct_written_row own = ogmct_written_row_at(grid, row);
        size_t in_mask = (region.rows.begin + row) * grid->kept.width + region.columns.begin;
        for (size_t i = 0; i < width; i++) {
            bool is_used =
                i >= own.used.begin && i < own.used.end && (!mask || mask[in_mask + i] != 0);
            written[row * width + i] = is_used ? solved[own.start + i] : 0;
        }
    }
}

void ogmct_grid_insert(const ogmct_grid *grid, const float *kept, float *solved)
{
    ogmct_region from = ogmct_shared_region(&grid->kept, &grid->solved),
                 to = ogmct_shared_region(&grid->solved, &grid->kept);
    for (size_t row = from.rows.begin; row < from.rows.end; row++) {
        ogmct_range used = ogmct_intersect(ogmct_support(&grid->kept, row), from.columns);
        float *pixels = solved + (to.rows.begin + row - from.rows.begin) * grid->solved.width +
                        to.columns.begin;
        for (size_t i = used.begin; i < used.end; i++)
            pixels[i - from.columns.begin] = kept[row * grid->kept.width + i];
    }
}

void ogmct_mark_solved(const ogmct_grid *grid, unsigned char *is_used)
{
    ogmct_region window = ogmct_shared_region(&grid->whole, &grid->solved);
    for (size_t row = window.rows.begin; row < window.rows.end; row++) {
        ogmct_range used = ogmct_support(&grid->whole, row);
        for (size_t i = window.columns.begin; i < window.columns.end; i++)
            *is_used++ = i >= used.begin && i < used.end;
    }
}
