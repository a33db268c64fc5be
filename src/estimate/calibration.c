#include "estimate/calibration.h"

#include "base/memory.h"
#include "estimate/padding/planar.h"
#include "estimate/padding/tilted.h"
#include "estimate/padding/window.h"
#include "estimate/radiometry/metal.h"
#include "estimate/sample.h"
#include "estimate/single_slice.h"
#include "estimate/strength/prior.h"
#include "estimate/strength/typical_region.h"
#include "io/arrays/pages.h"
#include "operators/fourier/cone.h"
#include "operators/fourier/fourier.h"
#include "operators/kernel_choice.h"
#include "preprocess/tally_log.h"
#include "preprocess/weights.h"

#include <omp.h>
#include <stdlib.h>

static bool check_projector(const ogmct_calibration_options *options,
                            const ogmct_geometry *geometry, ogmct_error *error)
{
    if (options->is_fourier != OGMCT_YES)
        return true;
    if (!ogmct_is_circle(geometry))
        return ogmct_reject_setting(error, "solver.projector = fourier is for a circular orbit");
    if (ogmct_is_cone(geometry->beam) && ogmct_fourier_cone_slip(geometry) > 1)
        return ogmct_reject_setting(error,
                                    "solver.projector = fourier would misplace the ends of a cone "
                                    "this wide and tall by %.1f slices; set it to direct or auto",
                                    ogmct_fourier_cone_slip(geometry));
    return !options->needs_direct ||
           ogmct_reject_setting(error,
                                "solver.projector = fourier serves only fast and fbp; set it to "
                                "direct or auto for %s",
                                options->needs_direct);
}

bool ogmct_calibration_start(const ogmct_calibration_options *options, const ogmct_scan *scan,
                             ogmct_calibration *calibration, ogmct_error *error)
{
    *calibration = (ogmct_calibration){options, scan, .kernel = ogmct_choose_kernel(error)};
    if (!ogmct_loader_open(scan, &calibration->loader, error))
        return false;
    calibration->grid = ogmct_plain_grid(options, &calibration->loader.layout.geometry);
    /* The image's size is final only if it was given. */
    return calibration->kernel && ogmct_check_prior(options, &scan->layout.geometry, error) &&
           check_projector(options, &scan->layout.geometry, error) &&
           (scan->options->layout.size.width == 0 ||
            ogmct_check_region(&calibration->grid, error)) &&
           ogmct_plan_window(options, &calibration->grid, error);
}

void ogmct_calibration_release(ogmct_calibration *calibration)
{
    ogmct_drop_sample(calibration);
    ogmct_survey_release(&calibration->survey);
    ogmct_row_store_release(&calibration->store);
    ogmct_loader_release(&calibration->loader);
}

void ogmct_drop_sample(ogmct_calibration *calibration)
{
    ogmct_measurements_release(&calibration->sample);
    free(calibration->fbp);
    free(calibration->interior);
    calibration->fbp = calibration->interior = NULL;
}

static ogmct_projector_kind kind_for(const ogmct_calibration_options *options,
                                     const ogmct_geometry *grid)
{
    bool is_fourier = options->is_fourier == OGMCT_AUTO
                          ? !options->needs_direct && ogmct_suits_fourier(grid)
                          : options->is_fourier == OGMCT_YES;
    return is_fourier ? OGMCT_FOURIER : OGMCT_DIRECT;
}

/* A cone's Fourier projector has whole planes for each thread, which must leave room for a slab. */
ogmct_projector_kind ogmct_projector_kind_for(const ogmct_calibration *calibration)
{
    const ogmct_geometry *solved = &calibration->grid.solved;
    ogmct_projector_kind kind = kind_for(calibration->options, solved);
    bool is_too_large =
        kind == OGMCT_FOURIER && calibration->options->is_fourier == OGMCT_AUTO &&
        ogmct_is_cone(solved->beam) &&
        2 * ogmct_projector_bytes(solved, kind, 1) > calibration->scan->options->budget.most;
    return is_too_large ? OGMCT_DIRECT : kind;
}

ogmct_projector *ogmct_projector_for(const ogmct_calibration *calibration,
                                     const ogmct_geometry *geometry, ogmct_error *error)
{
    return ogmct_projector_create_of_kind(geometry, calibration->kernel,
                                          ogmct_projector_kind_for(calibration), error);
}

ogmct_projector_kind ogmct_solving_kind(const ogmct_calibration *calibration)
{
    return calibration->device ? OGMCT_ON_DEVICE : ogmct_projector_kind_for(calibration);
}

ogmct_projector *ogmct_solving_projector(const ogmct_calibration *calibration,
                                         const ogmct_geometry *geometry, ogmct_error *error)
{
    return calibration->device
               ? ogmct_projector_create_on(
                     geometry,
                     ogmct_processor_for(calibration->kernel, calibration->device, geometry), 1,
                     error)
               : ogmct_projector_for(calibration, geometry, error);
}

/* Of the sample, whose rows a cone has for fans. */
static ogmct_fbp_options fbp_options_for(const ogmct_calibration *calibration,
                                         const ogmct_geometry *grid)
{
    ogmct_geometry planes = ogmct_is_circle(grid) ? ogmct_in_plane(*grid) : *grid;
    return (ogmct_fbp_options){calibration->options->window, calibration->grid.cut_radius,
                               .projector = kind_for(calibration->options, &planes)};
}

ogmct_fbp_options ogmct_fbp_options_of(const ogmct_calibration *calibration)
{
    ogmct_fbp_options options = fbp_options_for(calibration, &calibration->grid.solved);
    options.projector = ogmct_projector_kind_for(calibration);
    return options;
}

ogmct_exterior ogmct_exterior_of(const ogmct_calibration *calibration)
{
    return (ogmct_exterior){
        &calibration->grid,          calibration->kernel,       ogmct_fbp_options_of(calibration),
        calibration->coarse_penalty, calibration->options->low, calibration->options->high,
        .noise = calibration->noise};
}

float *ogmct_timed_fbp(ogmct_projector *projector, ogmct_fbp_options options, const float *data,
                       double *seconds, ogmct_error *error)
{
    double begun = omp_get_wtime();
    size_t size = ogmct_image_size(ogmct_projector_geometry(projector));
    float *image = ogmct_allocate(size, sizeof *image, error);
    bool is_done = image && ogmct_fbp(projector, options, data, image, error);
    *seconds += omp_get_wtime() - begun;
    if (is_done && (ogmct_is_all_finite(image, size) ||
                    ogmct_fail(error, "the FBP is not finite: the data are too large for float32")))
        return image;
    free(image);
    return NULL;
}

/* The sample's views and rows, on the grid. A cone's rows are taken for fans: that is near enough
 * for the object's attenuation. */
static ogmct_geometry on_grid(const ogmct_geometry *grid, const ogmct_geometry *sample)
{
    ogmct_geometry geometry = ogmct_is_circle(sample) ? ogmct_in_plane(*grid) : *grid;
    geometry.rows = sample->rows;
    geometry.views = sample->views;
    geometry.angles = sample->angles;
    geometry.poses = sample->poses;
    return geometry;
}

/* The grid on which the whole object is looked at. Around a window, that is no finer than the
 * columns. */
static ogmct_geometry overview_of(ogmct_geometry whole, bool has_window)
{
    size_t factor = has_window ? ogmct_pixels_in_column(&whole) : 1;
    whole.width = ogmct_pieces(whole.width, factor);
    whole.height = ogmct_pieces(whole.height, factor);
    whole.pixel *= (double)factor;
    return whole;
}

static bool measure_with_attenuation(ogmct_calibration *found, const ogmct_geometry *geometry,
                                     ogmct_fbp_options options, bool *has_metal,
                                     ogmct_scales *scales, ogmct_error *error)
{
    const ogmct_measurements *sample = &found->sample;
    ogmct_first_image first = {
        ogmct_projector_create_of_kind(geometry, found->kernel, options.projector, error), options,
        sample};
    if (first.projector)
        first.fbp = found->fbp = ogmct_timed_fbp(first.projector, first.options, sample->data,
                                                 &found->fbp_seconds, error);
    bool is_measured =
        first.fbp &&
        ogmct_measure_scales(geometry, sample->data, sample->weights, first.fbp, scales, error) &&
        (found->loader.corrections.metal == OGMCT_NO ||
         ogmct_find_metal(&first, scales, has_metal, error)) &&
        (ogmct_pixels_in_column(&found->grid.whole) > 1 ||
         ogmct_find_typical_region(geometry, ogmct_slice_count(&found->grid.whole),
                                   first.fbp +
                                       ogmct_validated_row(sample) * ogmct_pixel_count(geometry),
                                   &found->typical, error));
    ogmct_projector_destroy(first.projector);
    if (found->grid.coarsening) {
        free(found->fbp);
        found->fbp = NULL;
        found->fbp_seconds = 0;
    }
    return is_measured;
}

double ogmct_calibration_bytes(const ogmct_calibration *calibration)
{
    const ogmct_loader *loader = &calibration->loader;
    ogmct_geometry sample = ogmct_largest_sample(&loader->layout),
                   overview =
                       overview_of(calibration->grid.whole, calibration->grid.coarsening > 0),
                   geometry = on_grid(&calibration->grid.solved, &sample);
    ogmct_fbp_options first = fbp_options_for(calibration, &overview);
    overview = on_grid(&overview, &sample);
    if (!ogmct_has_slice_sinograms(&calibration->grid.kept))
        return ogmct_scan_bytes(loader->scan) +
               ogmct_max(ogmct_sample_bytes(calibration->options, loader),
                         2 * ogmct_data_bytes(&sample) +
                             ogmct_volume_padding_bytes(loader, &calibration->grid.kept));
    double fbp = ogmct_image_bytes(&overview) +
                 ogmct_projector_bytes(&overview, first.projector, 1) +
                 ogmct_fbp_bytes(&overview, first) + ogmct_metal_bytes(&overview),
           held = calibration->grid.coarsening ? ogmct_data_bytes(&geometry)
                                               : ogmct_image_bytes(&geometry);
    fbp = ogmct_max(
        fbp,
        held + ogmct_max(ogmct_prior_bytes(calibration->options, &geometry,
                                           fbp_options_for(calibration, &calibration->grid.solved)),
                         ogmct_prior_bytes(calibration->options, &overview, first)));
    fbp = ogmct_max(fbp, ogmct_window_trial_bytes(&calibration->grid, &geometry));
    fbp = ogmct_max(fbp, ogmct_planar_padding_bytes(calibration->options, &sample));
    return ogmct_scan_bytes(loader->scan) +
           ogmct_max(ogmct_sample_bytes(calibration->options, loader),
                     2 * ogmct_data_bytes(&geometry) +
                         ogmct_max(fbp, ogmct_part_bytes(loader, 1, sample.views)));
}

static double good_part(const ogmct_measurements *sample)
{
    size_t size = ogmct_data_size(&sample->geometry), good = 0;
    for (size_t i = 0; i < size; i++)
        good += sample->weights[i] > 0;
    return (double)good / (double)size;
}

static double rays_in_use(const ogmct_grid *grid)
{
    if (ogmct_is_circle(&grid->solved) || !grid->is_long)
        return (double)ogmct_data_size(&grid->solved);
    size_t rows = 0;
    for (size_t view = 0; view < grid->solved.views; view++)
        rows += ogmct_length(ogmct_rows_seeing_in(&grid->solved, view, ogmct_kept_slices(grid)));
    return (double)rows * (double)grid->solved.columns;
}

static void allow_for_filtering(const ogmct_calibration *found, ogmct_scales *scales)
{
    double filtered =
               found->survey.filtered_noise * (found->scan->weight_file ? sqrt(scales->weight) : 1),
           factor = scales->noise > 0 ? fmax(filtered / scales->noise, 1) : 1;
    scales->noise *= factor;
    scales->gradient_noise *= factor;
}

static bool check_room(const ogmct_calibration *found, ogmct_error *error)
{
    return ogmct_check_budget(&found->scan->options->budget, ogmct_calibration_bytes(found),
                              ogmct_describe_size(&found->grid.solved).text, error);
}

/* Settles the metal and the noise. The scales are for the solved pixel. They are measured on the
 * plain grid, so that a window which is given up leaves no trace. */
static bool measure_sample(ogmct_calibration *found, const ogmct_grid *plain, ogmct_scales *scales,
                           ogmct_error *error)
{
    ogmct_geometry overview = overview_of(plain->whole, found->grid.coarsening > 0),
                   geometry = on_grid(&overview, &found->sample.geometry);
    ogmct_switch metal = found->loader.corrections.metal;
    /* Any exterior's penalty needs it, and a cone's slabs may have one. */
    bool has_metal = false, needs_attenuation = ogmct_is_circle(&geometry) &&
                                                (metal == OGMCT_AUTO || found->grid.coarsening ||
                                                 ogmct_crosses_slices(&plain->whole) ||
                                                 ogmct_prior_needs_attenuation(found->options));
    if (!(needs_attenuation
              ? measure_with_attenuation(found, &geometry, fbp_options_for(found, &overview),
                                         &has_metal, scales, error)
              : ogmct_measure_scales(&geometry, found->sample.data, found->sample.weights, NULL,
                                     scales, error)))
        return false;
    *scales = ogmct_scales_for_pixel(*scales, &geometry, found->grid.solved.pixel);
    scales->attenuation =
        found->grid.attenuation > 0 ? found->grid.attenuation : scales->attenuation;
    if (metal == OGMCT_AUTO)
        found->loader.corrections.metal = has_metal ? OGMCT_YES : OGMCT_NO;
    ogmct_refine_weights(&(ogmct_corrections){.metal = found->loader.corrections.metal},
                         &found->sample);
    found->weight = scales->weight;
    allow_for_filtering(found, scales);
    if (!ogmct_is_circle(&found->grid.kept))
        ogmct_allow_for_voxels(&geometry, found->sample.data, found->sample.weights, scales);
    found->noise = scales->noise;
    found->noise_cost =
        scales->noise * scales->noise / 2 * good_part(&found->sample) * rays_in_use(&found->grid);
    return true;
}

/* A wide cone's outer rows are far from fans, so only those are kept that cross-validation takes.
 */
static bool settle_window(ogmct_context *context, ogmct_calibration *found, const ogmct_grid *plain,
                          ogmct_scales scales, double *excess)
{
    ogmct_geometry whole = on_grid(&plain->whole, &found->sample.geometry);
    if (ogmct_crosses_slices(&plain->whole))
        ogmct_keep_validated_rows(&whole, &found->sample);
    ogmct_geometry geometry = on_grid(&found->grid.solved, &found->sample.geometry);
    ogmct_window_trial trial = {plain, &geometry, &found->sample, scales, ogmct_exterior_of(found)};
    ogmct_window_outcome outcome;
    bool is_tried = ogmct_try_window(context, &trial, &found->grid, &outcome);
    found->coarse_penalty = outcome.penalty;
    found->interior = outcome.interior;
    *excess = outcome.excess;
    return is_tried && check_room(found, context->error);
}

/* `rows` are the sample's, less any exterior of that grid. */
static bool settle_on(ogmct_context *context, ogmct_calibration *found, const ogmct_grid *grid,
                      const ogmct_measurements *rows, double excess, ogmct_scales scales)
{
    ogmct_geometry geometry = on_grid(&grid->solved, &rows->geometry);
    const ogmct_calibration_options *options = found->options;
    ogmct_prior_evidence evidence = {options,
                                     {&geometry, rows, grid, found->kernel,
                                      fbp_options_for(found, &grid->solved), options->low,
                                      options->high},
                                     scales,
                                     found->loader.corrections.metal == OGMCT_YES,
                                     excess};
    return ogmct_settle_prior(context, &evidence, &found->penalty);
}

/* Sets `is_settled` unless the typical region's exterior would mislead cross-validation. */
static bool settle_on_typical(ogmct_context *context, ogmct_calibration *found,
                              const ogmct_grid *plain, ogmct_scales scales, bool *is_settled)
{
    ogmct_calibration_options options = *found->options;
    options.solves_whole = false;
    ogmct_grid grid = *plain;
    grid.kept = ogmct_with_slices_of(grid.kept, &grid.whole);
    grid.region = found->typical;
    if (!ogmct_plan_window(&options, &grid, context->error))
        return false;
    ogmct_measurements row = found->sample;
    size_t first = ogmct_validated_row(&row) * ogmct_ray_count(&row.geometry);
    row = (ogmct_measurements){row.geometry, row.data + first, row.weights + first};
    row.geometry.rows = 1;
    ogmct_geometry geometry = on_grid(&grid.solved, &row.geometry);
    ogmct_window_outcome outcome;
    bool is_going = ogmct_try_for_validation(
        &(ogmct_window_trial){plain, &geometry, &row, scales, ogmct_exterior_of(found)}, &grid,
        &outcome, context->error);
    row.data = outcome.interior;
    *is_settled = is_going && outcome.excess > 0;
    is_going =
        *is_settled ? settle_on(context, found, &grid, &row, outcome.excess, scales) : is_going;
    free(outcome.interior);
    return is_going;
}

/* A region gets the strength that the whole would, unless it has finer pixels or only air around
 * it. `excess` is its window's. */
static bool settle_penalty(ogmct_context *context, ogmct_calibration *found,
                           const ogmct_grid *plain, double excess, ogmct_scales scales)
{
    ogmct_measurements rows = found->sample;
    if (found->grid.coarsening && excess > 0 &&
        (ogmct_pixels_in_column(&plain->whole) > 1 || !found->interior)) {
        rows.data = found->interior ? found->interior : rows.data;
        return settle_on(context, found, &found->grid, &rows, excess, scales);
    }
    bool is_settled = false, is_large = ogmct_length(found->typical.rows) > 0;
    return (!is_large || !ogmct_validates_filters(found->options) ||
            found->loader.corrections.metal == OGMCT_YES ||
            settle_on_typical(context, found, plain, scales, &is_settled)) &&
           (is_settled || settle_on(context, found, plain, &rows, 1, scales));
}

static bool tell_of_orbit(ogmct_context *context, const ogmct_geometry *kept)
{
    if (!ogmct_has_fbp(kept))
        return ogmct_note(context, "this orbit has no FBP, so zeros stand in for it as the start");
    if (ogmct_orbit_of(kept) != OGMCT_HELIX)
        return true;
    ogmct_travel travel = ogmct_travel_of(kept);
    double feed = fabs(kept->feed), inset = (feed - travel.height) / 2, last = (double)kept->slices,
           begin =
               ogmct_clamp(ceil(kept->center_slice + (travel.low + inset) / kept->pixel), 0, last),
           end = ogmct_clamp(floor(kept->center_slice + (travel.high - inset) / kept->pixel) + 1,
                             begin, last);
    if (feed > 2 * travel.height)
        return ogmct_warn(context,
                          "geometry.feed is %.3g times the height that the detector sees, so no "
                          "slice is seen for half a turn",
                          feed / travel.height);
    return (begin == 0 && end == last) ||
           ogmct_note(
               context,
               "slices %.0f:%.0f are seen for half a turn or more; the others miss some directions",
               begin, end);
}

static bool tell_of_problem(ogmct_context *context, const ogmct_calibration *calibration)
{
    static const char *const orbits[] = {"", " on a helix", " with a tilted axis",
                                         " on a free orbit", " in parts"};
    const ogmct_grid *grid = &calibration->grid;
    const ogmct_geometry *solved = &grid->solved;
    return ogmct_note(context,
                      "%s beam%s, %zu views of %zu x %zu, image %zu x %zu x %zu; %s%s kernel on %d "
                      "threads",
                      ogmct_beam_name(solved->beam), orbits[ogmct_orbit_of(solved)], solved->views,
                      solved->rows, solved->columns, ogmct_slice_count(solved), solved->height,
                      solved->width,
                      ogmct_projector_kind_for(calibration) == OGMCT_FOURIER ? "fourier projector, "
                                                                             : "",
                      calibration->kernel->name, omp_get_max_threads()) &&
           (grid->coarsening == 0 ||
            ogmct_note(context, "whatever lies around that is solved with pixels %zu times as wide",
                       grid->coarsening)) &&
           tell_of_orbit(context, &grid->kept);
}

/* The window and the penalty, for a grid that is otherwise settled. */
static bool settle_problem(ogmct_context *context, ogmct_calibration *found)
{
    ogmct_grid plain = found->grid, *grid = &found->grid;
    ogmct_scales scales;
    double excess = 0;
    if (!ogmct_plan_window(found->options, grid, context->error) ||
        !check_room(found, context->error) ||
        !measure_sample(found, &plain, &scales, context->error))
        return false;
    found->coarse_penalty = ogmct_coarse_penalty(grid, &grid->solved, scales);
    return (grid->coarsening == 0 || settle_window(context, found, &plain, scales, &excess)) &&
           tell_of_problem(context, found) &&
           settle_penalty(context, found, &plain, excess, scales);
}

bool ogmct_calibrate(ogmct_context *context, ogmct_calibration *calibration)
{
    ogmct_measurements *sample = &calibration->sample;
    const ogmct_geometry *solved = &calibration->grid.solved;
    ogmct_loader *loader = &calibration->loader;
    ogmct_error *error = context->error;
    if (!check_room(calibration, error) ||
        !ogmct_estimate_corrections(context, &calibration->options->finds, loader, sample,
                                    &calibration->survey) ||
        !ogmct_plan_grid(context, calibration->options, loader, sample, &calibration->grid))
        return false;
    loader->corrections.fades_short_side = calibration->grid.is_offset_cut;
    /* Metal comes later, so that the noise is measured with its rays as they are. */
    ogmct_refine_weights(&(ogmct_corrections){.weighs_bridges = loader->corrections.weighs_bridges,
                                              .fades_short_side = calibration->grid.is_offset_cut},
                         sample);
    ogmct_tally tally =
        ogmct_sum_tallies(loader, (ogmct_range){0, loader->layout.detector.rows}, NULL);
    calibration->rings = tally.ring_rows > 0 ? sqrt(tally.ring_squares / tally.ring_rows) : 0;
    if (!settle_problem(context, calibration))
        return false;
    if (ogmct_crosses_slices(solved) || sample->geometry.rows < solved->rows)
        ogmct_drop_sample(calibration);
    return true;
}
