#include "source/layout.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "geometry/visibility.h"
#include "operators/limits.h"
#include "source/default_volume.h"
#include "source/vectors.h"

#include <stdlib.h>
#include <string.h>

/* Where the searches for geometry.axis_tilt and geometry.source_detector start. */
#define USUAL_MAGNIFICATION 2
#define USUAL_AXIS_TILT (30 * OGMCT_DEGREE)

/* Rings and air cannot be found in a segment of fewer views. */
enum { LEAST_SEGMENT_VIEWS = 64 };

static bool agree(const char *noun, size_t given, const ogmct_frames *frames, size_t *found,
                  ogmct_error *error)
{
    if (given > 0 && *found > 0 && given != *found)
        return ogmct_reject_setting(error, "geometry.%s is %zu, but %s has %zu %s", noun, given,
                                    frames->projections ? "data.projections" : "the image", *found,
                                    noun);
    *found = given > 0 ? given : *found;
    return true;
}

static bool plan_extent(const ogmct_layout_options *options, const ogmct_frames *frames,
                        ogmct_extent *whole, ogmct_error *error)
{
    bool crosses_slices = ogmct_is_cone(options->beam) || options->feed != 0 ||
                          options->axis_tilt != 0 || options->vectors.locator;
    if (whole->rows == 0 && !(crosses_slices && options->whole.rows))
        whole->rows = options->usual_slices * (options->usual_slices > 1 ? options->binning : 1);
    if (!agree("views", options->whole.views, frames, &whole->views, error) ||
        !agree("rows", options->whole.rows, frames, &whole->rows, error) ||
        !agree("columns", options->whole.columns, frames, &whole->columns, error))
        return false;
    whole->rows += whole->rows == 0;
    return whole->columns > 0 ||
           ogmct_reject(error, "geometry.columns is missing: set it, or give data.projections");
}

static bool check_distances(ogmct_context *context, const ogmct_layout_options *options)
{
    if (options->beam == OGMCT_PARALLEL)
        return options->source_origin + options->source_detector == 0 ||
               ogmct_warn(
                   context,
                   "the source's distances have no effect, because geometry.type is parallel");
    if (options->source_origin == 0 || options->source_detector == 0)
        return ogmct_reject_setting(context->error, "geometry.type is %s, which needs geometry.%s",
                                    ogmct_beam_name(options->beam),
                                    options->source_origin == 0 ? "source_origin"
                                                                : "source_detector");
    return !(options->source_detector < options->source_origin) ||
           ogmct_reject_setting(context->error,
                                "geometry.source_detector is %g, less than geometry.source_origin, "
                                "%g; it is the whole way from the source to the detector",
                                options->source_detector, options->source_origin);
}

static bool stack_parts(const ogmct_layout_options *options, ogmct_layout *layout,
                        ogmct_error *error)
{
    const ogmct_parts *parts = &options->parts;
    size_t views = layout->angles.count;
    if (parts->count < 2)
        return true;
    if (options->beam != OGMCT_CONE || options->feed != 0 || options->axis_tilt != 0)
        return ogmct_reject_setting(error,
                                    "geometry.type must be cone for a scan in parts, with no "
                                    "feed or axis_tilt; or run one part's own log");
    layout->detector.lifts = layout->lifts = ogmct_allocate(views, sizeof(double), error);
    for (size_t view = 0; layout->lifts && view < views; view++)
        layout->lifts[view] = parts->heights[view / layout->angles.period] -
                              (parts->heights[0] + parts->heights[parts->count - 1]) / 2;
    return layout->lifts != NULL;
}

/* z is 0 halfway through the whole scan. */
static bool describe_by_settings(ogmct_context *context, const ogmct_layout_options *options,
                                 const ogmct_frames *frames, ogmct_layout *layout)
{
    if (!ogmct_find_angles(context, options, frames, layout->whole.views, &layout->angles) ||
        !check_distances(context, options))
        return false;
    if (options->axis_tilt != 0 && options->beam != OGMCT_PARALLEL && options->beam != OGMCT_CONE)
        return ogmct_reject_setting(
            context->error, "geometry.axis_tilt is for cone or parallel, but geometry.type is %s",
            ogmct_beam_name(options->beam));
    const double *radians = layout->angles.radians;
    ogmct_angle_span span = ogmct_angle_span_of(radians, layout->angles.count);
    layout->detector =
        (ogmct_geometry){options->beam,
                         layout->angles.count,
                         layout->whole.columns,
                         layout->whole.rows,
                         radians,
                         options->pitch,
                         options->row_pitch > 0 ? options->row_pitch : options->pitch,
                         .source_origin = options->source_origin,
                         .source_detector = isnan(options->source_detector)
                                                ? USUAL_MAGNIFICATION * options->source_origin
                                                : options->source_detector,
                         .feed = options->feed,
                         .zero_angle = (span.least + span.most) / 2};
    /* The search for a feed starts from the detector's height. */
    if (isnan(options->feed))
        layout->detector.feed = (double)layout->whole.rows * layout->detector.row_pitch /
                                ogmct_magnification(&layout->detector);
    return stack_parts(options, layout, context->error);
}

static bool describe_by_table(ogmct_context *context, const ogmct_layout_options *options,
                              ogmct_layout *layout)
{
    ogmct_tabled_scan table;
    bool is_read = ogmct_read_vectors(context, options, layout->whole, &table);
    layout->is_tabled = true;
    layout->detector = table.geometry;
    layout->poses = table.poses;
    layout->angles = (ogmct_angles){table.angles, table.geometry.views,
                                    options->angles.is_in_radians, .range = NAN};
    layout->tabled_center =
        (ogmct_shift){table.geometry.center - ((double)layout->whole.columns - 1) / 2,
                      table.geometry.center_row - ((double)layout->whole.rows - 1) / 2};
    return is_read;
}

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

static bool select_parts(const ogmct_layout_options *options, ogmct_layout *layout,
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

static double radians_in_unit(const ogmct_layout *layout)
{
    return layout->angles.were_in_radians ? 1 : OGMCT_DEGREE;
}

static ogmct_alignment stated_alignment(const ogmct_layout_options *options,
                                        const ogmct_layout *layout)
{
    return (ogmct_alignment){
        isnan(options->center) ? ((double)layout->whole.columns - 1) / 2 : options->center,
        isnan(options->center_row) ? ((double)layout->whole.rows - 1) / 2 : options->center_row,
        options->tilt,
        options->is_reversed && !layout->is_tabled,
        isnan(options->axis_tilt) ? USUAL_AXIS_TILT / radians_in_unit(layout) : options->axis_tilt,
        options->slant,
        layout->angles.range,
        layout->detector.source_detector,
        layout->detector.feed,
        options->gaps};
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

static bool read_shifts(const ogmct_input *input, const ogmct_frames *frames, ogmct_layout *layout,
                        ogmct_error *error)
{
    if (!frames->projections)
        return ogmct_reject_setting(
            error, "geometry.shifts corrects a measured scan, so it needs data.projections");
    ogmct_shift *shifts = ogmct_read_shifts(input, layout->whole.views, error);
    return shifts && ogmct_layout_shift(layout, shifts, error);
}

/* A helix's each take at least a turn, and as far as the detector is high. */
static size_t count_segments(const ogmct_geometry *detector)
{
    if (ogmct_is_circle(detector))
        return 1;
    size_t parts = 0;
    for (size_t view = 0; detector->lifts && view < detector->views; parts++)
        view = ogmct_part_from(detector, view).end;
    if (parts > 0)
        return parts;
    ogmct_travel travel = ogmct_travel_of(detector);
    double count = (travel.high - travel.low) / ogmct_max(travel.height, fabs(detector->feed));
    return (size_t)ogmct_max(ogmct_min(count, (double)detector->views / LEAST_SEGMENT_VIEWS), 1);
}

static bool check_slices(ogmct_context *context, const ogmct_layout_options *options,
                         const ogmct_layout *layout)
{
    if (ogmct_crosses_slices(&layout->detector))
        return true;
    if (fabs(options->middle.z) > 0)
        return ogmct_reject_setting(context->error,
                                    "image.center has a z, but here each row sees one slice; "
                                    "choose those with data.rows");
    return options->slices == 0 || layout->is_tabled ||
           ogmct_warn(context, "image.slices has no effect, because geometry.type is not cone");
}

bool ogmct_plan_layout(ogmct_context *context, const ogmct_layout_options *options,
                       const ogmct_frames *frames, ogmct_extent found, ogmct_layout *layout)
{
    ogmct_error *error = context->error;
    *layout = (ogmct_layout){.binning = options->binning,
                             .whole = found,
                             .is_slant_unsigned = options->is_slant_unsigned};
    if (!plan_extent(options, frames, &layout->whole, error) ||
        !(options->vectors.locator ? describe_by_table(context, options, layout)
                                   : describe_by_settings(context, options, frames, layout)) ||
        !select_parts(options, layout, error))
        return false;
    if (layout->binning > layout->whole.columns)
        return ogmct_reject_setting(error,
                                    "prepare.binning is %zu, but the detector has only %zu columns",
                                    layout->binning, layout->whole.columns);
    if (!frames->projections && (options->slant != 0 || options->gaps.count > 0))
        return ogmct_reject_setting(error,
                                    "%s corrects a measured scan, so it needs data.projections",
                                    options->slant != 0 ? "geometry.slant" : "data.gaps");
    ogmct_plan_slice(options, layout);
    layout->alignment = stated_alignment(options, layout);
    layout->alignment.is_reversed = false;
    if (!ogmct_layout_align(layout, stated_alignment(options, layout), error))
        return false;
    layout->segments = count_segments(&layout->detector);
    return check_slices(context, options, layout) &&
           (!options->shifts.locator || read_shifts(&options->shifts, frames, layout, error));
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
    double unit = (layout->alignment.is_reversed ? -1 : 1) * radians_in_unit(layout);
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
    layout->segments = ogmct_min_size(layout->segments, count_segments(detector));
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
    detector->tilt = alignment.tilt * radians_in_unit(layout);
    detector->slant = alignment.slant * radians_in_unit(layout);
    detector->gaps = alignment.gaps;
    detector->axis_tilt =
        layout->is_tabled ? detector->axis_tilt : alignment.axis_tilt * radians_in_unit(layout);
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
    layout->segments = ogmct_min_size(layout->segments, count_segments(&layout->detector));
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

ogmct_range ogmct_segment_at(const ogmct_layout *layout, size_t index)
{
    size_t views = layout->detector.views;
    if (!layout->lifts)
        return (ogmct_range){index * views / layout->segments,
                             (index + 1) * views / layout->segments};
    ogmct_range part = {0};
    for (size_t i = 0; i <= index; i++)
        part = ogmct_part_from(&layout->detector, part.end);
    return part;
}

size_t ogmct_longest_segment(const ogmct_layout *layout)
{
    size_t longest = layout->segments - 1;
    for (size_t index = 0; index < layout->segments; index++)
        if (ogmct_length(ogmct_segment_at(layout, index)) >
            ogmct_length(ogmct_segment_at(layout, longest)))
            longest = index;
    return longest;
}

ogmct_layout ogmct_layout_of_segment(const ogmct_layout *layout, size_t index)
{
    ogmct_range views = ogmct_segment_at(layout, index);
    ogmct_layout part = *layout;
    part.detector = ogmct_select_views(layout->detector, views);
    part.geometry = ogmct_select_views(layout->geometry, views);
    part.detector.lifts = part.geometry.lifts = part.lifts = NULL;
    part.segments = 1;
    return part;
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
