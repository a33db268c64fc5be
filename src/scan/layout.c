#include "scan/layout.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "prepare/rectify.h"
#include "projector/limits.h"

#include <stdlib.h>

static size_t first_given(size_t given, size_t usual, size_t otherwise)
{
    return given ? given : usual ? usual : otherwise;
}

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
    if (whole->rows == 0 && !(options->beam == OGMCT_CONE && options->whole.rows))
        whole->rows = options->usual_slices * (options->usual_slices > 1 ? options->binning : 1);
    if (!agree("views", options->whole.views, frames, &whole->views, error) ||
        !agree("rows", options->whole.rows, frames, &whole->rows, error) ||
        !agree("columns", options->whole.columns, frames, &whole->columns, error))
        return false;
    whole->rows += whole->rows == 0;
    return whole->columns > 0 ||
           ogmct_reject(error, "geometry.columns is missing: set it, or give data.projections");
}

static bool select_parts(const ogmct_layout_options *options, ogmct_layout *layout,
                         ogmct_error *error)
{
    double *radians = layout->angles.radians;
    layout->whole.views = layout->angles.count;
    if (!ogmct_select_part(options->views, layout->whole.views, &layout->views, error) ||
        !ogmct_select_part(options->rows, layout->whole.rows, &layout->rows, error))
        return false;
    for (size_t view = 0; view < layout->views.count; view++)
        radians[view] = radians[ogmct_selected(layout->views, view)];
    return true;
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
    return options->source_detector >= options->source_origin ||
           ogmct_reject_setting(context->error,
                                "geometry.source_detector is %g, less than geometry.source_origin, "
                                "%g; it is the whole way from the source to the detector",
                                options->source_detector, options->source_origin);
}

static void plan_detector(const ogmct_layout_options *options, ogmct_layout *layout)
{
    layout->whole_row_pitch = options->row_pitch > 0 ? options->row_pitch : options->pitch;
    ogmct_geometry detector = {options->beam,
                               layout->views.count,
                               layout->whole.columns,
                               layout->whole.rows,
                               layout->angles.radians,
                               options->pitch,
                               layout->whole_row_pitch,
                               .source_origin = options->source_origin,
                               .source_detector = options->source_detector};
    layout->detector = ogmct_select_rows(detector, layout->rows);
}

static ogmct_alignment stated_alignment(const ogmct_layout_options *options, ogmct_extent whole)
{
    return (ogmct_alignment){
        isnan(options->center) ? ((double)whole.columns - 1) / 2 : options->center,
        isnan(options->center_row) ? ((double)whole.rows - 1) / 2 : options->center_row,
        options->tilt, options->is_reversed};
}

static bool check_tilt(const ogmct_geometry *detector, ogmct_error *error)
{
    if (fabs(detector->tilt) > 20.001 * OGMCT_DEGREE)
        return ogmct_reject_setting(error, "geometry.tilt is more than 20 degrees");
    return detector->tilt == 0 || (detector->rows > 1 && detector->beam != OGMCT_FAN_ARC) ||
           ogmct_reject_setting(error, "geometry.tilt needs a flat detector of more than one row");
}

static bool read_shifts(const ogmct_source *source, const ogmct_frames *frames,
                        ogmct_layout *layout, ogmct_error *error)
{
    if (!frames->projections)
        return ogmct_reject_setting(
            error, "geometry.shifts corrects a measured scan, so it needs data.projections");
    ogmct_shifts read = {.views = layout->whole.views};
    if (ogmct_read_shifts(source, &read, error))
        return ogmct_layout_shift(layout, read.of, error);
    free(read.of);
    return false;
}

/* A cone's volume is centred on the plane of the orbit, and moves with a selection of the rows. */
static void plan_slices(const ogmct_layout_options *options, ogmct_layout *layout)
{
    ogmct_geometry *detector = &layout->detector;
    size_t spanned = (layout->rows.count - 1) * layout->rows.step + 1;
    detector->slices = first_given(options->slices, options->usual_slices,
                                   spanned / ogmct_row_binning(detector, layout->binning));
    double shift = (double)layout->rows.start + ((double)spanned - (double)layout->whole.rows) / 2;
    double slices_per_row = detector->row_pitch / (double)layout->rows.step /
                            ogmct_magnification(detector) / detector->pixel;
    detector->center_slice = ((double)detector->slices - 1) / 2 - shift * slices_per_row;
}

static bool plan_image(ogmct_context *context, const ogmct_layout_options *options,
                       ogmct_layout *layout)
{
    ogmct_geometry *detector = &layout->detector,
                   binned = ogmct_rectified(detector, layout->binning);
    detector->size = first_given(options->size, options->usual_size, binned.columns);
    detector->pixel =
        options->pixel > 0 ? options->pixel : binned.pitch / ogmct_magnification(detector);
    detector->is_masked = options->is_masked;
    if (detector->beam == OGMCT_CONE)
        plan_slices(options, layout);
    return detector->beam == OGMCT_CONE || options->slices == 0 ||
           ogmct_warn(context, "image.slices has no effect, because geometry.type is not cone");
}

bool ogmct_plan_layout(ogmct_context *context, const ogmct_layout_options *options,
                       const ogmct_frames *frames, ogmct_extent found, ogmct_layout *layout)
{
    ogmct_error *error = context->error;
    *layout = (ogmct_layout){.binning = options->binning, .whole = found};
    if (!plan_extent(options, frames, &layout->whole, error) ||
        !ogmct_find_angles(context, options, frames, layout->whole.views, &layout->angles) ||
        !select_parts(options, layout, error) || !check_distances(context, options))
        return false;
    if (layout->binning > layout->whole.columns)
        return ogmct_reject_setting(error,
                                    "prepare.binning is %zu, but the detector has only %zu columns",
                                    layout->binning, layout->whole.columns);
    plan_detector(options, layout);
    return plan_image(context, options, layout) &&
           ogmct_layout_align(layout, stated_alignment(options, layout->whole), error) &&
           (!options->shifts.locator || read_shifts(&options->shifts, frames, layout, error));
}

void ogmct_layout_release(ogmct_layout *layout)
{
    free(layout->angles.radians);
    free(layout->kept_views);
    free(layout->shifts.of);
    free(layout->selected_shifts);
}

bool ogmct_layout_align(ogmct_layout *layout, ogmct_alignment alignment, ogmct_error *error)
{
    ogmct_geometry *detector = &layout->detector;
    for (size_t view = 0;
         alignment.is_reversed != layout->alignment.is_reversed && view < detector->views; view++)
        layout->angles.radians[view] = -layout->angles.radians[view];
    layout->alignment = alignment;
    detector->center = alignment.center;
    detector->center_row =
        (alignment.center_row - (double)layout->rows.start) / (double)layout->rows.step;
    detector->tilt = alignment.tilt * (layout->angles.were_in_radians ? 1 : OGMCT_DEGREE);
    layout->geometry = ogmct_rectified(detector, layout->binning);
    return check_tilt(detector, error) && ogmct_check_geometry(&layout->geometry, error);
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
        layout->angles.radians[place] = layout->angles.radians[view];
        if (layout->selected_shifts)
            layout->selected_shifts[place] = layout->selected_shifts[view];
        layout->detector.views += !is_dropped[view];
    }
    return ogmct_layout_align(layout, layout->alignment, error);
}

bool ogmct_layout_shift(ogmct_layout *layout, ogmct_shift *shifts, ogmct_error *error)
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

ogmct_layout ogmct_narrow_layout(const ogmct_layout *layout, ogmct_selection rows)
{
    ogmct_layout narrow = *layout;
    narrow.rows = (ogmct_selection){ogmct_selected(layout->rows, rows.start), rows.count,
                                    layout->rows.step * rows.step};
    narrow.detector = ogmct_select_rows(layout->detector, rows);
    return narrow;
}

ogmct_layout ogmct_widen_layout(const ogmct_layout *layout)
{
    ogmct_layout wide = *layout;
    wide.rows = ogmct_select_all(layout->whole.rows);
    wide.detector.rows = layout->whole.rows;
    wide.detector.row_pitch = layout->whole_row_pitch;
    wide.detector.center_row = layout->alignment.center_row;
    return wide;
}
