#include "calibrate/calibration.h"

#include "base/memory.h"
#include "calibrate/margin.h"
#include "calibrate/metal.h"
#include "calibrate/sample.h"
#include "io/arrays/pages.h"
#include "io/formats/archive.h"
#include "prepare/gaps.h"
#include "prepare/starvation.h"
#include "projector/fourier.h"
#include "projector/kernel_choice.h"

#include <omp.h>
#include <stdlib.h>

static bool check_projector(const ogmct_calibration_options *options, ogmct_beam beam,
                            ogmct_error *error)
{
    if (options->is_fourier != OGMCT_YES)
        return true;
    if (beam != OGMCT_PARALLEL)
        return ogmct_reject_setting(
            error, "solver.projector = fourier is for parallel beam, but geometry.type is %s",
            ogmct_beam_name(beam));
    return !options->needs_direct ||
           ogmct_reject_setting(error,
                                "solver.projector = fourier serves only fast and fbp; set it to "
                                "direct or auto for %s",
                                options->needs_direct);
}

bool ogmct_calibration_start(const ogmct_calibration_options *options, ogmct_scan *scan,
                             ogmct_calibration *calibration, ogmct_error *error)
{
    *calibration = (ogmct_calibration){options, scan, ogmct_choose_kernel(error),
                                       ogmct_plain_grid(options, &scan->layout.geometry)};
    /* The image's size is final only if it was given. */
    return calibration->kernel && check_projector(options, scan->layout.geometry.beam, error) &&
           (scan->options->layout.size == 0 || ogmct_check_region(&calibration->grid, error));
}

void ogmct_calibration_release(ogmct_calibration *calibration)
{
    ogmct_measurements_release(&calibration->sample);
    free(calibration->fbp);
    calibration->fbp = NULL;
}

static void doubt_metal(const ogmct_calibration *calibration, const ogmct_measurements *rows)
{
    if (calibration->doubts_metal)
        ogmct_doubt_steep_rays(&rows->geometry, rows->data, rows->weights);
}

void ogmct_refine_weights(const ogmct_calibration *calibration, const ogmct_measurements *rows)
{
    if (ogmct_cleaning_in_use(calibration->scan).bridges == OGMCT_YES)
        ogmct_weigh_bridges(&rows->geometry, rows->data, rows->weights);
    ogmct_fade_weights(&calibration->grid, rows);
    doubt_metal(calibration, rows);
}

ogmct_projector_kind ogmct_projector_kind_for(const ogmct_calibration *calibration)
{
    const ogmct_calibration_options *options = calibration->options;
    bool is_fourier = options->is_fourier == OGMCT_AUTO
                          ? !options->needs_direct && ogmct_suits_fourier(&calibration->grid.kept)
                          : options->is_fourier == OGMCT_YES;
    return is_fourier ? OGMCT_FOURIER : OGMCT_DIRECT;
}

ogmct_projector *ogmct_projector_for(const ogmct_calibration *calibration,
                                     const ogmct_geometry *geometry, ogmct_error *error)
{
    return ogmct_projector_create_of_kind(geometry, calibration->kernel,
                                          ogmct_projector_kind_for(calibration), error);
}

ogmct_fbp_options ogmct_fbp_options_of(const ogmct_calibration *calibration)
{
    return (ogmct_fbp_options){calibration->options->window, calibration->grid.cut_radius,
                               .projector = ogmct_projector_kind_for(calibration)};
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

/* A cone's rows are taken for fans: that is near enough for the object's level. */
static ogmct_geometry sample_geometry(const ogmct_grid *grid)
{
    ogmct_geometry geometry = grid->solved;
    geometry.beam = geometry.beam == OGMCT_CONE ? OGMCT_FAN : geometry.beam;
    geometry.rows = ogmct_sample_of(grid->kept.rows).count;
    return geometry;
}

static bool measure_with_level(ogmct_calibration *found, const ogmct_geometry *geometry,
                               ogmct_scales *scales, ogmct_error *error)
{
    const ogmct_measurements *sample = &found->sample;
    ogmct_first_look look = {ogmct_projector_for(found, geometry, error),
                             ogmct_fbp_options_of(found), sample};
    if (look.projector)
        look.fbp = found->fbp =
            ogmct_timed_fbp(look.projector, look.options, sample->data, &found->fbp_seconds, error);
    bool is_measured =
        look.fbp &&
        ogmct_measure_scales(geometry, sample->data, sample->weights, look.fbp, scales, error) &&
        ogmct_look_past_metal(&look, scales, &found->doubts_metal, error);
    ogmct_projector_destroy(look.projector);
    return is_measured;
}

double ogmct_calibration_bytes(const ogmct_calibration *calibration)
{
    const ogmct_scan *scan = calibration->scan;
    ogmct_geometry geometry = sample_geometry(&calibration->grid);
    double fbp = ogmct_image_bytes(&geometry) +
                 ogmct_projector_bytes(&geometry, ogmct_projector_kind_for(calibration)) +
                 ogmct_fbp_bytes(&geometry, ogmct_fbp_options_of(calibration)) +
                 ogmct_metal_bytes(&geometry);
    fbp = ogmct_max(fbp, ogmct_margin_bytes(calibration->options, &calibration->grid.kept));
    return ogmct_scan_bytes(scan) +
           ogmct_max(ogmct_sample_bytes(calibration->options, scan),
                     2 * ogmct_data_bytes(&geometry) + ogmct_max(fbp, ogmct_rows_bytes(scan, 1)));
}

static double good_part(const ogmct_measurements *sample)
{
    size_t size = ogmct_data_size(&sample->geometry), good = 0;
    for (size_t i = 0; i < size; i++)
        good += sample->weights[i] > 0;
    return (double)good / (double)size;
}

static void allow_for_phase(const ogmct_scan *scan, ogmct_scales *scales)
{
    double filtered = scan->filtered_noise * (scan->weight_file ? sqrt(scales->weight) : 1),
           factor = scales->noise > 0 ? fmax(filtered / scales->noise, 1) : 1;
    scales->noise *= factor;
    scales->gradient_noise *= factor;
}

static bool settle_penalty(ogmct_context *context, ogmct_calibration *found)
{
    ogmct_geometry geometry = sample_geometry(&found->grid);
    ogmct_penalty *penalty = &found->penalty;
    *penalty = found->options->penalty;
    ogmct_switch metal = ogmct_cleaning_in_use(found->scan).metal;
    bool needs_level =
        metal == OGMCT_AUTO || isnan(penalty->beta) || isnan(penalty->potential.delta);
    ogmct_scales scales;
    if (!(needs_level ? measure_with_level(found, &geometry, &scales, context->error)
                      : ogmct_measure_scales(&geometry, found->sample.data, found->sample.weights,
                                             NULL, &scales, context->error)))
        return false;
    found->doubts_metal = metal == OGMCT_AUTO ? found->doubts_metal : metal == OGMCT_YES;
    doubt_metal(found, &found->sample);
    found->weight = scales.weight;
    allow_for_phase(found->scan, &scales);
    found->noise_cost = scales.noise * scales.noise / 2 * good_part(&found->sample) *
                        (double)ogmct_data_size(&found->grid.solved);
    if (isnan(penalty->potential.delta))
        penalty->potential.delta = ogmct_automatic_delta(&scales);
    if (isnan(penalty->beta))
        penalty->beta =
            ogmct_automatic_beta(&scales, &penalty->potential, found->options->sharpness);
    if (ogmct_slice_count(&found->grid.solved) == 1)
        penalty->interslice = 0;
    return ogmct_note(context, "%s penalty with beta %.4g and delta %.4g",
                      found->options->potential_name, penalty->beta, penalty->potential.delta);
}

/* Going beyond solver.memory is the plan's to refuse, which can then name all that is needed. */
static bool check_room(const ogmct_calibration *found, ogmct_error *error)
{
    const ogmct_budget *budget = &found->scan->options->budget;
    double bytes = ogmct_calibration_bytes(found);
    return budget->base + bytes <= budget->available ||
           ogmct_check_budget(budget, bytes, ogmct_describe_size(&found->grid.solved).text, error);
}

static uint32_t fingerprint_of(const ogmct_measurements *sample)
{
    const ogmct_geometry *geometry = &sample->geometry;
    size_t bytes = ogmct_data_size(geometry) * sizeof(float);
    return ogmct_checksum(
        ogmct_checksum(ogmct_checksum(0, sample->data, bytes), sample->weights, bytes),
        geometry->angles, geometry->views * sizeof *geometry->angles);
}

bool ogmct_calibrate(ogmct_context *context, ogmct_calibration *calibration)
{
    ogmct_measurements *sample = &calibration->sample;
    const ogmct_geometry *solved = &calibration->grid.solved;
    if (!check_room(calibration, context->error) ||
        !ogmct_load_sample(context, calibration->options, calibration->scan, sample,
                           &calibration->misfits) ||
        !ogmct_plan_grid(context, calibration->options, calibration->scan, sample,
                         &calibration->grid) ||
        !check_room(calibration, context->error))
        return false;
    ogmct_refine_weights(calibration, sample);
    calibration->fingerprint = fingerprint_of(sample);
    ogmct_ring_tally rings = calibration->scan->rings;
    calibration->rings = rings.rows ? sqrt(rings.squares / (double)rings.rows) : 0;
    if (!ogmct_note(
            context,
            "%s beam, %zu views of %zu x %zu, image %zu x %zu x %zu; %s%s kernel on %d threads",
            ogmct_beam_name(solved->beam), solved->views, solved->rows, solved->columns,
            ogmct_slice_count(solved), solved->size, solved->size,
            ogmct_projector_kind_for(calibration) == OGMCT_FOURIER ? "fourier projector, " : "",
            calibration->kernel->name, omp_get_max_threads()) ||
        !settle_penalty(context, calibration))
        return false;
    if (solved->beam == OGMCT_CONE || sample->geometry.rows < solved->rows)
        ogmct_calibration_release(calibration);
    return true;
}
