#include "source/layout.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/visibility.h"
#include "operators/limits.h"
#include "source/default_volume.h"
#include "source/segments.h"

#include <stdlib.h>
#include <string.h>

static void move_view(ogmct_layout *layout, size_t from, size_t to)
{
    layout->angles.radians[to] = layout->angles.radians[from];
    if (layout->poses)
        layout->poses[to] = layout->poses[from];
    if (layout->lifts)
        layout->lifts[to] = layout->lifts[from];
    if (layout->selected_shifts)
        layout->selected_shifts[to] = layout->selected_shifts[from];
}

bool ogmct_layout_select(const ogmct_layout_options *options, ogmct_layout *layout,
                         ogmct_error *error)
{
    layout->whole.views = layout->angles.count;
    layout->whole_row_pitch = layout->detector.row_pitch;
    if (!ogmct_select_part(options->views, layout->whole.views, &layout->views, error) ||
        !ogmct_select_part(options->rows, layout->whole.rows, &layout->rows, error))
        return false;
    for (size_t view = 0; view < layout->views.count; view++)
        move_view(layout, ogmct_selected(layout->views, view), view);
    layout->detector = ogmct_select_rows(layout->detector, layout->rows);
    layout->detector.views = layout->views.count;
    return true;
}

static bool check_tilt(const ogmct_geometry *detector, ogmct_error *error)
{
    if (fabs(detector->axis_tilt) > (89 + OGMCT_ROUNDING / 10) * OGMCT_DEGREE)
        return ogmct_reject_setting(error, "geometry.axis_tilt is more than 89 degrees");
    if (fabs(detector->tilt) > (20 + OGMCT_ROUNDING / 10) * OGMCT_DEGREE)
        return ogmct_reject_setting(error, "geometry.tilt is more than 20 degrees");
    return detector->tilt == 0 || (detector->rows > 1 && !ogmct_is_curved(detector->beam)) ||
           ogmct_reject_setting(error, "geometry.tilt needs a flat detector of more than one row");
}

static bool check_slant_and_gaps(const ogmct_layout *layout, ogmct_error *error)
{
    const ogmct_geometry *detector = &layout->detector;
    const ogmct_gaps *gaps = &detector->gaps;
    if (detector->slant != 0 && !ogmct_can_slant(layout))
        return ogmct_reject_setting(
            error,
            "geometry.slant needs a fan or a cone with a flat detector, and no geometry.vectors");
    if (fabs(detector->slant) > (45 + OGMCT_ROUNDING / 10) * OGMCT_DEGREE)
        return ogmct_reject_setting(error, "geometry.slant is more than 45 degrees");
    for (size_t i = 0; i < gaps->count; i++)
        if (!(gaps->columns[i] >= (i ? gaps->columns[i - 1] : 0) + 1 &&
              gaps->columns[i] < (double)detector->columns &&
              gaps->widths[i] <= (double)detector->columns))
            return ogmct_reject_setting(error,
                                        "data.gaps has %g:%g, but its columns must rise from 1 to "
                                        "at most %zu, and no gap may be wider than the detector",
                                        gaps->columns[i], gaps->widths[i], detector->columns - 1);
    return true;
}

void ogmct_layout_release(ogmct_layout *layout)
{
    free(layout->angles.radians);
    free(layout->kept_views);
    free(layout->poses);
    free(layout->lifts);
    free(layout->shifts.of);
    free(layout->selected_shifts);
}

/* The heights stay as they were. */
static void reverse(ogmct_layout *layout)
{
    for (size_t view = 0; view < layout->detector.views; view++)
        layout->angles.radians[view] = -layout->angles.radians[view];
    layout->detector.feed = -layout->detector.feed;
    layout->detector.zero_angle = -layout->detector.zero_angle;
}

static void respace(ogmct_layout *layout, double range)
{
    ogmct_angles *angles = &layout->angles;
    double unit = (layout->alignment.is_reversed ? -1 : 1) * ogmct_radians_in_unit(layout);
    angles->range = range;
    for (size_t view = 0; view < layout->detector.views; view++)
        angles->radians[view] = ogmct_even_angle(angles, ogmct_view_at(layout, view)) * unit;
    layout->detector.zero_angle =
        (ogmct_even_angle(angles, 0) * unit + ogmct_even_angle(angles, angles->count - 1) * unit) /
        2;
}

/* The pixel and the volume's length follow the orbit, unless they were given. */
static void change_orbit(ogmct_layout *layout, const ogmct_alignment *alignment)
{
    ogmct_geometry *detector = &layout->detector;
    if (!isnan(alignment->range) && alignment->range != layout->alignment.range)
        respace(layout, alignment->range);
    else if (alignment->source_detector == layout->alignment.source_detector &&
             alignment->feed == layout->alignment.feed)
        return;
    detector->source_detector = alignment->source_detector;
    detector->feed = layout->alignment.is_reversed ? -alignment->feed : alignment->feed;
    if (!layout->has_fixed_pixel)
        detector->pixel = detector->pitch * (double)layout->binning / ogmct_magnification(detector);
    layout->travel.height = 0;
    layout->segments = ogmct_min_size(layout->segments, ogmct_count_segments(detector));
}

static bool check_sources(const ogmct_layout *layout, ogmct_error *error)
{
    for (size_t view = 0; (layout->is_tabled || !ogmct_is_horizontal(&layout->geometry)) &&
                          view < layout->geometry.views;
         view++)
        if (ogmct_has_source_inside(&layout->geometry, view))
            return ogmct_reject_setting(error,
                                        "geometry.%s puts the source of view %zu inside the "
                                        "volume; reduce image.size, image.slices or image.pixel",
                                        layout->is_tabled ? "vectors" : "source_origin",
                                        ogmct_view_at(layout, view));
    return true;
}

static bool check_middle(const ogmct_geometry *geometry, ogmct_error *error)
{
    double nearest = hypot(
        ogmct_max(fabs(geometry->middle_x) - (double)geometry->width * geometry->pixel / 2, 0),
        ogmct_max(fabs(geometry->middle_y) - (double)geometry->height * geometry->pixel / 2, 0));
    return nearest == 0 || !ogmct_is_horizontal(geometry) ||
           nearest < ogmct_field_radius(geometry) ||
           ogmct_reject_setting(
               error,
               "image.center puts the image %.4g from the axis, but the detector sees only out to "
               "%.4g; it is a length, in the unit of geometry.pitch",
               nearest, ogmct_field_radius(geometry));
}

bool ogmct_layout_align(ogmct_layout *layout, ogmct_alignment alignment, ogmct_error *error)
{
    ogmct_geometry *detector = &layout->detector;
    change_orbit(layout, &alignment);
    if (alignment.is_reversed != layout->alignment.is_reversed)
        reverse(layout);
    if (layout->is_slant_unsigned)
        alignment.slant =
            copysign(alignment.slant, 2 * alignment.center + 1 - (double)layout->whole.columns);
    layout->alignment = alignment;
    detector->center = alignment.center + layout->tabled_center.across;
    detector->center_row =
        (alignment.center_row + layout->tabled_center.along - (double)layout->rows.start) /
        (double)layout->rows.step;
    detector->tilt = alignment.tilt * ogmct_radians_in_unit(layout);
    detector->slant = alignment.slant * ogmct_radians_in_unit(layout);
    detector->gaps = alignment.gaps;
    detector->axis_tilt = layout->is_tabled ? detector->axis_tilt
                                            : alignment.axis_tilt * ogmct_radians_in_unit(layout);
    if (ogmct_crosses_slices(detector))
        ogmct_plan_slices(layout);
    if (!check_tilt(detector, error) || !check_slant_and_gaps(layout, error))
        return false;
    layout->geometry = ogmct_rectified(detector, layout->binning);
    return check_middle(&layout->geometry, error) && check_sources(layout, error) &&
           ogmct_check_geometry(&layout->geometry, error);
}

ogmct_alignment ogmct_alignment_at(const ogmct_layout *layout, double center, double center_row)
{
    ogmct_alignment stated = layout->alignment;
    stated.center = center - layout->tabled_center.across;
    stated.center_row = (double)layout->rows.start + center_row * (double)layout->rows.step -
                        layout->tabled_center.along;
    return stated;
}

bool ogmct_layout_drop(ogmct_layout *layout, const bool *is_dropped, ogmct_error *error)
{
    size_t *kept = layout->kept_views = ogmct_allocate(layout->views.count, sizeof *kept, error);
    if (!kept)
        return false;
    layout->detector.views = 0;
    for (size_t view = 0; view < layout->views.count; view++) {
        size_t place = layout->detector.views;
        kept[place] = ogmct_selected(layout->views, view);
        move_view(layout, view, place);
        layout->detector.views += !is_dropped[view];
    }
    layout->segments = ogmct_min_size(layout->segments, ogmct_count_segments(&layout->detector));
    return ogmct_layout_align(layout, layout->alignment, error);
}

static bool select_shifts(ogmct_layout *layout, ogmct_shift *shifts, ogmct_error *error)
{
    free(layout->shifts.of);
    free(layout->selected_shifts);
    layout->shifts = (ogmct_shifts){shifts, layout->whole.views};
    layout->detector.shifts = layout->selected_shifts =
        ogmct_allocate(layout->detector.views, sizeof *shifts, error);
    for (size_t view = 0; layout->selected_shifts && view < layout->detector.views; view++) {
        ogmct_shift own = shifts[ogmct_view_at(layout, view)];
        layout->selected_shifts[view] =
            (ogmct_shift){own.across * layout->detector.pitch, own.along * layout->whole_row_pitch};
    }
    return layout->selected_shifts != NULL;
}

bool ogmct_layout_shift(ogmct_layout *layout, ogmct_shift *shifts, ogmct_error *error)
{
    for (size_t view = 0; !layout->is_tabled && view < layout->detector.views; view++)
        layout->angles.radians[view] += shifts[ogmct_view_at(layout, view)].turn * OGMCT_DEGREE;
    return select_shifts(layout, shifts, error);
}

ogmct_shift ogmct_typical_shift(const ogmct_layout *layout)
{
    ogmct_shift squares = {0};
    for (size_t view = 0; layout->shifts.of && view < layout->detector.views; view++) {
        ogmct_shift own = layout->shifts.of[ogmct_view_at(layout, view)];
        squares.across += pow(own.across, 2) / (double)layout->detector.views;
        squares.along += pow(own.along, 2) / (double)layout->detector.views;
        squares.turn += pow(own.turn, 2) / (double)layout->detector.views;
    }
    return (ogmct_shift){sqrt(squares.across), sqrt(squares.along), sqrt(squares.turn)};
}

ogmct_layout ogmct_narrow_layout(const ogmct_layout *layout, ogmct_selection rows)
{
    ogmct_layout narrow = *layout;
    narrow.rows = (ogmct_selection){ogmct_selected(layout->rows, rows.start), rows.count,
                                    layout->rows.step * rows.step};
    narrow.detector = ogmct_select_rows(layout->detector, rows);
    return narrow;
}

bool ogmct_layout_restack(ogmct_layout *layout, const double *heights, ogmct_error *error)
{
    double middle = (heights[0] + heights[layout->segments - 1]) / 2;
    for (size_t index = 0, view = 0; index < layout->segments; index++)
        for (size_t end = ogmct_part_from(&layout->detector, view).end; view < end; view++)
            layout->lifts[view] = heights[index] - middle;
    layout->travel.height = 0;
    return ogmct_layout_align(layout, layout->alignment, error);
}

ogmct_layout ogmct_widen_layout(const ogmct_layout *layout)
{
    ogmct_layout wide = *layout;
    wide.rows = ogmct_select_all(layout->whole.rows);
    wide.detector.rows = layout->whole.rows;
    wide.detector.row_pitch = layout->whole_row_pitch;
    wide.detector.center_row = layout->alignment.center_row + layout->tabled_center.along;
    return wide;
}

bool ogmct_layout_copy(const ogmct_layout *layout, size_t view_step, ogmct_layout *copy,
                       ogmct_error *error)
{
    const ogmct_geometry *from = &layout->detector;
    ogmct_geometry *to = &copy->detector;
    size_t views = ogmct_pieces(from->views, view_step), all = layout->whole.views;
    *copy = *layout;
    to->views = copy->geometry.views = views;
    to->first_view = copy->geometry.first_view = 0;
    to->angles = copy->geometry.angles = copy->angles.radians =
        ogmct_allocate(views, sizeof(double), error);
    copy->poses = ogmct_allocate(from->poses ? views : 0, sizeof(ogmct_pose), error);
    to->poses = copy->geometry.poses = from->poses ? copy->poses : NULL;
    copy->kept_views = ogmct_allocate(views, sizeof(size_t), error);
    to->lifts = copy->geometry.lifts = copy->lifts =
        from->lifts ? ogmct_allocate(views, sizeof(double), error) : NULL;
    copy->shifts.of = copy->selected_shifts = NULL;
    if ((from->lifts && !copy->lifts) || !copy->angles.radians || !copy->poses || !copy->kept_views)
        return false;
    for (size_t view = 0; view < views; view++) {
        copy->angles.radians[view] = from->angles[view * view_step];
        copy->kept_views[view] = ogmct_view_at(layout, view * view_step);
        if (from->poses)
            copy->poses[view] = from->poses[view * view_step];
        if (from->lifts)
            copy->lifts[view] = from->lifts[view * view_step];
    }
    if (!layout->shifts.of)
        return true;
    ogmct_shift *shifts = ogmct_allocate(all, sizeof *shifts, error);
    return shifts &&
           select_shifts(copy, memcpy(shifts, layout->shifts.of, all * sizeof *shifts), error);
}
