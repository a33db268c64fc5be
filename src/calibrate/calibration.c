#include "calibrate/calibration.h"

#include "base/memory.h"
#include "io/formats/archive.h"
#include "io/image_file.h"
#include "io/system/budget.h"
#include "model/strength.h"
#include "projector/kernel_choice.h"
#include "scan/row_range.h"

#include <omp.h>
#include <stdlib.h>

/* The size is final only if it was given. */
static bool check_image_file(ogmct_task *task, ogmct_key key, const ogmct_geometry *geometry)
{
    if (!ogmct_path_of(&task->settings, key))
        return true;
    ogmct_dataset *file = ogmct_open_setting(task, key);
    bool is_sound = file && (!ogmct_is_given(&task->settings, OGMCT_IMAGE_SIZE) ||
                             ogmct_check_setting_image(task, key, file, geometry));
    ogmct_dataset_close(file);
    return is_sound;
}

bool ogmct_survey_open(ogmct_task *task, ogmct_survey *survey)
{
    *survey = (ogmct_survey){0};
    if (!ogmct_text_of(&task->settings, OGMCT_DATA_PROJECTIONS) &&
        !ogmct_text_of(&task->settings, OGMCT_PHANTOM_FILE))
        return ogmct_reject(
            task->error,
            "%s%sthere is nothing to reconstruct: give data.projections or phantom.file",
            task->config_path ? task->config_path : "", task->config_path ? ": " : "");
    survey->kernel = ogmct_choose_kernel(task);
    if (!survey->kernel || !ogmct_scan_open(task, NULL, &survey->scan))
        return false;
    survey->grid.kept = survey->grid.solved = survey->scan.layout.geometry;
    return check_image_file(task, OGMCT_SOLVER_START, &survey->grid.kept) &&
           check_image_file(task, OGMCT_IMAGE_MASK, &survey->grid.kept) &&
           (!survey->scan.has_specimen || !survey->scan.source.projections ||
            ogmct_warn(
                task->context,
                "data.projections is given, so phantom.file serves only to measure the error"));
}

void ogmct_survey_drop_sample(ogmct_survey *survey)
{
    ogmct_band_release(&survey->sample);
    free(survey->fbp);
    survey->fbp = NULL;
}

void ogmct_survey_release(ogmct_survey *survey)
{
    ogmct_survey_drop_sample(survey);
    ogmct_scan_release(&survey->scan);
}

ogmct_fbp_options ogmct_fbp_options_of(const ogmct_task *task, const ogmct_grid *grid)
{
    return (ogmct_fbp_options){(ogmct_window)ogmct_word_of(&task->settings, OGMCT_SOLVER_FILTER),
                               grid->cut_radius};
}

float *ogmct_reconstruct_directly(ogmct_task *task, ogmct_projector *projector,
                                  ogmct_fbp_options options, const float *data, double *seconds)
{
    double begun = omp_get_wtime();
    size_t size = ogmct_image_size(ogmct_projector_geometry(projector));
    float *image = ogmct_allocate(size, sizeof *image, task->error);
    bool is_done = image && ogmct_fbp(projector, options, data, image, task->error);
    *seconds += omp_get_wtime() - begun;
    if (is_done &&
        (ogmct_is_all_finite(image, size) ||
         ogmct_fail(task->error, "the FBP is not finite: the data are too large for float32")))
        return image;
    free(image);
    return NULL;
}

/* A cone's rows are taken for fans: that is near enough for the object's level. */
static ogmct_geometry sample_geometry(const ogmct_survey *survey)
{
    ogmct_geometry geometry = survey->grid.solved;
    geometry.beam = geometry.beam == OGMCT_CONE ? OGMCT_FAN : geometry.beam;
    geometry.rows = ogmct_sample_of(survey->grid.kept.rows).count;
    return geometry;
}

double ogmct_survey_bytes(const ogmct_task *task, const ogmct_survey *survey)
{
    ogmct_geometry geometry = sample_geometry(survey);
    double fbp = ogmct_image_bytes(&geometry) + ogmct_projector_bytes(&geometry, 1) +
                 ogmct_fbp_bytes(&geometry, ogmct_fbp_options_of(task, &survey->grid));
    return ogmct_base_bytes(task) + ogmct_scan_bytes(&survey->scan) +
           ogmct_max(ogmct_sample_bytes(&survey->scan),
                     2 * ogmct_data_bytes(&geometry) +
                         ogmct_max(fbp, ogmct_band_bytes(&survey->scan, 1)));
}

static bool measure_scales(ogmct_task *task, ogmct_survey *survey, bool needs_level,
                           ogmct_scales *scales)
{
    ogmct_geometry geometry = sample_geometry(survey);
    if (needs_level) {
        ogmct_projector *projector = ogmct_projector_create(&geometry, survey->kernel, task->error);
        survey->fbp = projector
                          ? ogmct_reconstruct_directly(task, projector,
                                                       ogmct_fbp_options_of(task, &survey->grid),
                                                       survey->sample.data, &survey->fbp_seconds)
                          : NULL;
        ogmct_projector_destroy(projector);
        if (!survey->fbp)
            return false;
    }
    if (!ogmct_measure_scales(&geometry, survey->sample.data, survey->sample.weights, survey->fbp,
                              scales, task->error))
        return false;
    survey->weight = scales->weight;
    return true;
}

static bool settle_penalty(ogmct_task *task, ogmct_survey *survey)
{
    ogmct_settings *settings = &task->settings;
    bool chooses_beta = ogmct_is(settings, OGMCT_PENALTY_BETA, "auto");
    bool chooses_delta = ogmct_is(settings, OGMCT_PENALTY_DELTA, "auto");
    ogmct_scales scales;
    if (!measure_scales(task, survey, chooses_beta || chooses_delta, &scales) ||
        (chooses_delta &&
         !ogmct_settings_resolve_number(settings, OGMCT_PENALTY_DELTA,
                                        ogmct_automatic_delta(&scales), task->error)))
        return false;

    ogmct_penalty *penalty = &survey->penalty;
    penalty->potential = (ogmct_potential){
        (ogmct_potential_kind)ogmct_word_of(settings, OGMCT_PENALTY_POTENTIAL),
        ogmct_number_of(settings, OGMCT_PENALTY_DELTA), ogmct_number_of(settings, OGMCT_PENALTY_P)};
    double sharpness = ogmct_number_of(settings, OGMCT_PENALTY_SHARPNESS);
    if (chooses_beta &&
        !ogmct_settings_resolve_number(
            settings, OGMCT_PENALTY_BETA,
            ogmct_automatic_beta(&scales, &penalty->potential, sharpness), task->error))
        return false;
    penalty->beta = settings->of[OGMCT_PENALTY_BETA].value.items[0];
    penalty->interslice = ogmct_slice_count(&survey->grid.solved) > 1
                              ? ogmct_number_of(settings, OGMCT_PENALTY_INTERSLICE)
                              : 0;
    return ogmct_note(task->context, "%s penalty with beta %.4g and delta %.4g",
                      ogmct_text_of(settings, OGMCT_PENALTY_POTENTIAL), penalty->beta,
                      penalty->potential.delta);
}

/* The budget is the plan's to refuse, which can then name all that is needed. */
static bool check_room(ogmct_task *task, const ogmct_survey *survey)
{
    double bytes = ogmct_survey_bytes(task, survey);
    ogmct_budget budget = ogmct_find_budget(task);
    return bytes <= budget.available ||
           ogmct_check_budget(task, budget, bytes, ogmct_describe_size(&survey->grid.solved).text);
}

bool ogmct_survey_scan(ogmct_task *task, ogmct_survey *survey)
{
    const ogmct_measurements *sample = &survey->sample;
    const ogmct_geometry *solved = &survey->grid.solved;
    if (!check_room(task, survey) || !ogmct_load_sample(task, &survey->scan, &survey->sample) ||
        !ogmct_plan_grid(task, &survey->scan, sample, &survey->grid) || !check_room(task, survey))
        return false;
    ogmct_fade_weights(&survey->grid, sample);
    size_t bytes = ogmct_data_size(&sample->geometry) * sizeof(float);
    survey->fingerprint =
        ogmct_checksum(ogmct_checksum(0, sample->data, bytes), sample->weights, bytes);
    survey->fingerprint =
        ogmct_checksum(survey->fingerprint, solved->angles, solved->views * sizeof *solved->angles);
    if (!ogmct_note(
            task->context,
            "%s beam, %zu views of %zu x %zu, image %zu x %zu x %zu; %s kernel on %d threads",
            ogmct_text_of(&task->settings, OGMCT_GEOMETRY_TYPE), solved->views, solved->rows,
            solved->columns, ogmct_slice_count(solved), solved->size, solved->size,
            survey->kernel->name, omp_get_max_threads()) ||
        !settle_penalty(task, survey))
        return false;
    if (solved->beam == OGMCT_CONE || sample->geometry.rows < solved->rows)
        ogmct_survey_drop_sample(survey);
    return true;
}
