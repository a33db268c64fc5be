#include "calibrate/calibration.h"

#include "base/memory.h"
#include "calibrate/sample.h"
#include "io/arrays/pages.h"
#include "io/formats/archive.h"
#include "model/strength.h"
#include "projector/kernel_choice.h"

#include <omp.h>
#include <stdlib.h>

bool ogmct_calibration_start(const ogmct_calibration_options *options, ogmct_scan *scan,
                             ogmct_calibration *calibration, ogmct_error *error)
{
    *calibration = (ogmct_calibration){
        options, scan, ogmct_choose_kernel(error), {scan->layout.geometry, scan->layout.geometry}};
    return calibration->kernel != NULL;
}

void ogmct_calibration_release(ogmct_calibration *calibration)
{
    ogmct_measurements_release(&calibration->sample);
    free(calibration->fbp);
    calibration->fbp = NULL;
}

ogmct_fbp_options ogmct_fbp_options_of(const ogmct_calibration *calibration)
{
    return (ogmct_fbp_options){calibration->options->window, calibration->grid.cut_radius};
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

static bool reconstruct_sample(ogmct_calibration *found, const ogmct_geometry *geometry,
                               ogmct_error *error)
{
    ogmct_projector *projector = ogmct_projector_create(geometry, found->kernel, error);
    if (projector)
        found->fbp = ogmct_timed_fbp(projector, ogmct_fbp_options_of(found), found->sample.data,
                                     &found->fbp_seconds, error);
    ogmct_projector_destroy(projector);
    return found->fbp != NULL;
}

double ogmct_calibration_bytes(const ogmct_calibration *calibration)
{
    const ogmct_scan *scan = calibration->scan;
    ogmct_geometry geometry = sample_geometry(&calibration->grid);
    double fbp = ogmct_image_bytes(&geometry) + ogmct_projector_bytes(&geometry, 1) +
                 ogmct_fbp_bytes(&geometry, ogmct_fbp_options_of(calibration));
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

static bool settle_penalty(ogmct_context *context, ogmct_calibration *found)
{
    ogmct_geometry geometry = sample_geometry(&found->grid);
    ogmct_penalty *penalty = &found->penalty;
    *penalty = found->options->penalty;
    bool needs_level = isnan(penalty->beta) || isnan(penalty->potential.delta);
    ogmct_scales scales;
    if ((needs_level && !reconstruct_sample(found, &geometry, context->error)) ||
        !ogmct_measure_scales(&geometry, found->sample.data, found->sample.weights, found->fbp,
                              &scales, context->error))
        return false;
    found->weight = scales.weight;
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
    ogmct_fade_weights(&calibration->grid, sample);
    calibration->fingerprint = fingerprint_of(sample);
    if (!ogmct_note(
            context,
            "%s beam, %zu views of %zu x %zu, image %zu x %zu x %zu; %s kernel on %d threads",
            ogmct_beam_name(solved->beam), solved->views, solved->rows, solved->columns,
            ogmct_slice_count(solved), solved->size, solved->size, calibration->kernel->name,
            omp_get_max_threads()) ||
        !settle_penalty(context, calibration))
        return false;
    if (solved->beam == OGMCT_CONE || sample->geometry.rows < solved->rows)
        ogmct_calibration_release(calibration);
    return true;
}
