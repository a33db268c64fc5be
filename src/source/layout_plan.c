#include "source/layout_plan.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "source/default_volume.h"
#include "source/segments.h"
#include "source/vectors.h"

/* Where the searches for geometry.axis_tilt and geometry.source_detector start. */
#define USUAL_MAGNIFICATION 2
#define USUAL_AXIS_TILT (30 * OGMCT_DEGREE)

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

static ogmct_alignment stated_alignment(const ogmct_layout_options *options,
                                        const ogmct_layout *layout)
{
    return (ogmct_alignment){
        isnan(options->center) ? ((double)layout->whole.columns - 1) / 2 : options->center,
        isnan(options->center_row) ? ((double)layout->whole.rows - 1) / 2 : options->center_row,
        options->tilt,
        options->is_reversed && !layout->is_tabled,
        isnan(options->axis_tilt) ? USUAL_AXIS_TILT / ogmct_radians_in_unit(layout)
                                  : options->axis_tilt,
        options->slant,
        layout->angles.range,
        layout->detector.source_detector,
        layout->detector.feed,
        options->gaps};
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
        !ogmct_layout_select(options, layout, error))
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
    layout->segments = ogmct_count_segments(&layout->detector);
    return check_slices(context, options, layout) &&
           (!options->shifts.locator || read_shifts(&options->shifts, frames, layout, error));
}
