#include "source/scan.h"

#include "base/numeric.h"
#include "source/fields.h"
#include "source/layout_plan.h"

#include <math.h>
#include <stdlib.h>

static bool open_weights(ogmct_context *context, ogmct_scan *scan)
{
    const ogmct_input *weights = &scan->options->corrections.weights;
    if (!weights->locator)
        return true;
    scan->weight_file = ogmct_open_like_projections(context, &scan->options->frames, weights);
    if (!scan->weight_file)
        return false;
    ogmct_extent own = ogmct_extent_of(&scan->options->frames, scan->weight_file),
                 whole = scan->layout.whole;
    return (own.views == whole.views && own.rows == whole.rows && own.columns == whole.columns) ||
           ogmct_reject_setting(
               context->error,
               "data.weights has %zu views of %zu x %zu, but the scan has %zu of %zu x %zu",
               own.views, own.rows, own.columns, whole.views, whole.rows, whole.columns);
}

static bool plan_layout(ogmct_context *context, ogmct_scan *scan)
{
    const ogmct_dataset *projections = scan->frames.projections;
    ogmct_layout_options options = scan->options->layout;
    if (options.usual_size.width == 0)
        options.usual_size = (ogmct_sides){scan->phantom.side, scan->phantom.side};
    return ogmct_plan_layout(context, &options, &scan->frames,
                             projections ? ogmct_extent_of(&scan->options->frames, projections)
                                         : (ogmct_extent){0},
                             &scan->layout);
}

static bool tell_caveats(ogmct_context *context, const ogmct_scan_options *options)
{
    return ogmct_tell_input_caveat(context, &options->phantom.file) &&
           ogmct_tell_input_caveat(context, &options->layout.angles.list) &&
           ogmct_tell_input_caveat(context, &options->layout.vectors) &&
           ogmct_tell_input_caveat(context, &options->layout.shifts);
}

static bool check_recorded_size(ogmct_context *context, const ogmct_scan *scan)
{
    const ogmct_description *file = &scan->options->file;
    ogmct_extent whole = scan->layout.whole;
    bool differs = (file->rows > 0 && file->rows != (double)whole.rows) ||
                   (file->columns > 0 && file->columns != (double)whole.columns);
    return !differs || ogmct_warn(context,
                                  "the frames are %zu x %zu, but the scanner recorded %g x %g; if "
                                  "they were binned or cropped, set geometry.pitch, row_pitch and "
                                  "center_row",
                                  whole.rows, whole.columns, file->rows, file->columns);
}

bool ogmct_scan_open(ogmct_context *context, const ogmct_scan_options *options, ogmct_scan *scan)
{
    ogmct_error *error = context->error;
    const ogmct_layout *layout = &scan->layout;
    bool is_measured = options->frames.projections.locator,
         by_sinogram = options->frames.has_sinogram_pages;
    *scan = (ogmct_scan){options, .has_phantom = options->phantom.file.locator != NULL};
    if ((is_measured && !ogmct_frames_open(context, &options->frames, &scan->frames)) ||
        (scan->has_phantom &&
         !ogmct_phantom_read(&options->phantom, &options->budget, &scan->phantom, error)) ||
        !plan_layout(context, scan))
        return false;
    return (!scan->has_phantom ||
            ogmct_phantom_fit(&scan->phantom, &layout->detector, !is_measured, error)) &&
           open_weights(context, scan) && tell_caveats(context, options) &&
           (!options->corrections.levels.locator ||
            (scan->air_levels = ogmct_read_air_levels(&options->corrections.levels,
                                                      layout->whole.views, error))) &&
           ogmct_check_field("data.flats", scan->frames.flats, layout, by_sinogram, error) &&
           ogmct_check_field("data.darks", scan->frames.darks, layout, by_sinogram, error) &&
           (!options->corrections.air.text ||
            ogmct_select_part(options->corrections.air, layout->whole.columns, &scan->air_columns,
                              error)) &&
           (!is_measured || check_recorded_size(context, scan));
}

void ogmct_scan_release(ogmct_scan *scan)
{
    ogmct_layout_release(&scan->layout);
    ogmct_frames_release(&scan->frames);
    ogmct_illumination_release(&scan->light);
    ogmct_dataset_close(scan->weight_file);
    ogmct_phantom_release(&scan->phantom);
    free(scan->air_levels);
}

/* A picture is also projected, and a table of shapes grows by doubling. */
double ogmct_scan_bytes(const ogmct_scan *scan)
{
    const ogmct_frames *frames = &scan->frames;
    const ogmct_phantom *phantom = &scan->phantom;
    double picture = phantom->picture ? 24 * pow((double)phantom->side + 128, 2) +
                                            32 * (double)ogmct_ray_count(&scan->layout.detector)
                                      : 0;
    return ogmct_dataset_bytes(frames->projections) + ogmct_dataset_bytes(frames->flats) +
           ogmct_dataset_bytes(frames->darks) + ogmct_dataset_bytes(scan->weight_file) + picture +
           2.0 * (double)(phantom->shapes.count * sizeof(ogmct_shape)) +
           (scan->layout.poses ? (double)(scan->layout.whole.views * sizeof(ogmct_pose)) : 0);
}

/* The views from `first` up to the next that was dropped. */
static ogmct_selection run_of_views(const ogmct_layout *layout, size_t first)
{
    ogmct_selection run = {ogmct_view_at(layout, first), 1, layout->views.step};
    while (first + run.count < layout->detector.views &&
           ogmct_view_at(layout, first + run.count) == ogmct_selected(run, run.count))
        run.count++;
    return run;
}

static bool read_sinogram_page(ogmct_dataset *stack, const ogmct_layout *layout, size_t row,
                               float *sinogram, ogmct_error *error)
{
    for (size_t view = 0; view < layout->detector.views;) {
        ogmct_selection run = run_of_views(layout, view);
        if (!ogmct_dataset_read_floats(stack, ogmct_selected(layout->rows, row), run,
                                       sinogram + view * stack->columns, stack->columns, error))
            return false;
        view += run.count;
    }
    return true;
}

bool ogmct_read_stack(ogmct_context *context, const ogmct_scan *scan, ogmct_dataset *stack,
                      const ogmct_layout *layout, float *sinograms)
{
    bool by_sinogram = ogmct_has_sinogram_pages(&scan->options->frames, stack);
    size_t pages = by_sinogram ? layout->rows.count : layout->detector.views,
           rays = ogmct_ray_count(&layout->detector);
    for (size_t page = 0; page < pages; page++)
        if (!(by_sinogram
                  ? read_sinogram_page(stack, layout, page, sinograms + page * rays, context->error)
                  : ogmct_dataset_read_floats(stack, ogmct_view_at(layout, page), layout->rows,
                                              sinograms + page * stack->columns, rays,
                                              context->error)) ||
            !ogmct_tell(context, OGMCT_EVENT_PROGRESS, "reading page %zu of %zu", page + 1, pages))
            return false;
    return true;
}
