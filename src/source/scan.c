#include "source/scan.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/geometry/translations.h"
#include "estimate/radiometry/empty_frames.h"
#include "preprocess/air_levels.h"
#include "preprocess/phase.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static bool open_weights(ogmct_context *context, ogmct_scan *scan)
{
    const ogmct_input *weights = &scan->options->cleaning.weights;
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
    options.usual_size = options.usual_size ? options.usual_size : scan->phantom.side;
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

static bool inspect_frames(ogmct_context *context, ogmct_scan *scan)
{
    const ogmct_scan_options *options = scan->options;
    return check_recorded_size(context, scan) &&
           (!options->reading.drops_empty ||
            ogmct_drop_empty_frames(context, options, &scan->frames, &scan->layout)) &&
           ogmct_find_illumination(context, options, &scan->frames, &scan->layout, &scan->light) &&
           (!options->layout.takes_translations ||
            ogmct_apply_translations(context, options, &scan->frames, &scan->layout));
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
    scan->all_tallies =
        ogmct_allocate(layout->segments * layout->whole.rows, sizeof *scan->tallies, error);
    scan->tallies = scan->all_tallies ? scan->all_tallies + layout->rows.start : NULL;
    return scan->tallies &&
           (!scan->has_phantom ||
            ogmct_phantom_fit(&scan->phantom, &layout->detector, !is_measured, error)) &&
           open_weights(context, scan) && tell_caveats(context, options) &&
           ogmct_open_levels(scan, error) && ogmct_check_phase(context, scan) &&
           ogmct_check_field("data.flats", scan->frames.flats, layout, by_sinogram, error) &&
           ogmct_check_field("data.darks", scan->frames.darks, layout, by_sinogram, error) &&
           (!options->cleaning.air.text ||
            ogmct_select_part(options->cleaning.air, layout->whole.columns, &scan->air, error)) &&
           (!is_measured || inspect_frames(context, scan));
}

void ogmct_scan_release(ogmct_scan *scan)
{
    ogmct_layout_release(&scan->layout);
    ogmct_frames_release(&scan->frames);
    ogmct_illumination_release(&scan->light);
    ogmct_dataset_close(scan->weight_file);
    ogmct_phantom_release(&scan->phantom);
    free(scan->all_tallies);
    free(scan->levels.of);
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

typedef struct {
    double all, bad, starved, dead, outliers;
    char causes[256];
} verdict;

enum { COUNTS = 7 };

static void add_tallies(const ogmct_tally *tallies, ogmct_range rows, double counts[COUNTS])
{
    for (const ogmct_tally *row = tallies + rows.begin; row < tallies + rows.end; row++) {
        const size_t own[COUNTS] = {row->not_finite, row->not_positive, row->saturated, row->dead,
                                    row->outliers,   row->starved,      row->all};
        for (size_t i = 0; i < COUNTS; i++)
            counts[i] += (double)own[i];
    }
}

/* On a circle a team's members share out the rows. On other orbits, several read the same. */
static verdict judge(const ogmct_scan *scan, ogmct_range rows, const ogmct_team *team)
{
    double counts[COUNTS] = {0};
    for (size_t segment = 0; segment < scan->layout.segments; segment++) {
        double own[COUNTS] = {0};
        add_tallies(scan->tallies + segment * scan->layout.whole.rows, rows, own);
        for (size_t i = 0; i < COUNTS; i++)
            counts[i] += ogmct_is_circle(&scan->layout.detector) ? ogmct_team_sum(team, own[i])
                                                                 : ogmct_team_max(team, own[i]);
    }
    verdict found = {counts[6], counts[0] + counts[1] + counts[2] + counts[3] + counts[4],
                     counts[5], counts[3], counts[4]};
    snprintf(found.causes, sizeof found.causes,
             "%.0f not finite, %.0f zero or negative, %.0f saturated, %.0f in dead pixels, %.0f "
             "outliers",
             counts[0], counts[1], counts[2], counts[3], counts[4]);
    return found;
}

bool ogmct_report_faults(ogmct_context *context, ogmct_scan *scan, ogmct_range rows)
{
    verdict found = judge(scan, rows, context->team);
    scan->faults =
        (ogmct_faults_found){found.dead > 0, found.outliers > 0,
                             ogmct_team_max(context->team, (double)scan->cleaned.pooled_rays) > 0,
                             ogmct_team_max(context->team, scan->cleaned.rings.squares) > 0};
    return (found.starved == 0 ||
            ogmct_warn(context,
                       "%.0f of %.0f rays counted no photon, and were given half of one; lower "
                       "phantom.scale or raise phantom.photons",
                       found.starved, found.all)) &&
           (found.bad == 0 || ogmct_warn(context, "%.0f of %.0f measurements get weight 0: %s",
                                         found.bad, found.all, found.causes));
}

bool ogmct_check_usable(const ogmct_scan *scan, ogmct_error *error)
{
    verdict found = judge(scan, (ogmct_range){0, scan->layout.detector.rows}, NULL);
    return found.bad < found.all ||
           ogmct_reject_setting(error, "data.projections has no usable measurement: %s",
                                found.causes);
}
