#include "job/setup.h"

#include "base/memory.h"
#include "job/arrays.h"
#include "job/kernel.h"
#include "model/strength.h"
#include "projector/fbp.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* The margin of a start from a file comes from the FBP. */
static bool read_start(ogmct_task *task, ogmct_setup *setup)
{
    const ogmct_settings *settings = &task->settings;
    if (ogmct_is(settings, OGMCT_SOLVER_START, "fbp"))
        return true;
    size_t size = ogmct_image_size(setup->geometry);
    setup->start = ogmct_allocate(size, sizeof(float), task->error);
    if (!setup->start || ogmct_is(settings, OGMCT_SOLVER_START, "zero"))
        return setup->start != NULL;

    ogmct_dataset *file = ogmct_open_setting(task, OGMCT_SOLVER_START);
    float *given = ogmct_allocate(size, sizeof *given, task->error);
    bool is_read = file && given &&
                   (ogmct_read_image(task, file, &setup->grid.kept, given) ||
                    ogmct_blame_file(settings, OGMCT_SOLVER_START, task->error));
    if (is_read) {
        memcpy(setup->start, setup->fbp, size * sizeof(float));
        ogmct_grid_insert(&setup->grid, given, setup->start);
    }
    ogmct_dataset_close(file);
    free(given);
    return is_read;
}

/* Before any long work; the size is final only if it was given. */
static bool check_start(ogmct_task *task, const ogmct_geometry *geometry)
{
    if (!ogmct_path_of(&task->settings, OGMCT_SOLVER_START))
        return true;
    ogmct_dataset *file = ogmct_open_setting(task, OGMCT_SOLVER_START);
    bool is_sound = file && (!ogmct_is_given(&task->settings, OGMCT_IMAGE_SIZE) ||
                             ogmct_check_image(task, file, geometry) ||
                             ogmct_blame_file(&task->settings, OGMCT_SOLVER_START, task->error));
    ogmct_dataset_close(file);
    return is_sound;
}

static bool check_footprint(ogmct_task *task, const ogmct_geometry *geometry,
                            ogmct_appetite appetite)
{
    /* The FBP, the start, the truth, a crop and the loop's four; the data, the weights and the
     * cost's four. Subsets take two more sets of sinograms. */
    const double images = 8.25, sinograms = appetite.has_subsets ? 8 : 6;
    if (appetite.keeps_gradients && !ogmct_check_footprint(task, geometry, images, sinograms))
        return false;
    if (ogmct_check_footprint(task, geometry, images + (double)appetite.images, sinograms))
        return true;
    if (appetite.keeps_gradients)
        ogmct_error_prefix(task->error, "fo keeps all %zu of its gradients: ", appetite.images);
    return false;
}

bool ogmct_setup_open(ogmct_task *task, ogmct_appetite appetite, ogmct_setup *setup)
{
    *setup =
        (ogmct_setup){.geometry = &setup->grid.solved, .appetite = appetite, .lipschitz_data = NAN};
    if (!ogmct_text_of(&task->settings, OGMCT_DATA_PROJECTIONS) &&
        !ogmct_text_of(&task->settings, OGMCT_PHANTOM_FILE))
        return ogmct_reject(
            task->error,
            "%s%sthere is nothing to reconstruct: give data.projections or phantom.file",
            task->config_path ? task->config_path : "", task->config_path ? ": " : "");
    setup->kernel = ogmct_choose_kernel(task);
    return setup->kernel && ogmct_scan_open(task, NULL, &setup->scan) &&
           check_footprint(task, &setup->scan.layout.geometry, appetite) &&
           check_start(task, &setup->scan.layout.geometry);
}

void ogmct_setup_release(ogmct_setup *setup)
{
    ogmct_cost_destroy(setup->cost);
    ogmct_projector_destroy(setup->problem.projector);
    ogmct_scan_release(&setup->scan);
    free(setup->fbp);
    free(setup->start);
    free(setup->kept);
    free(setup->is_free);
}

/* One slice of a mask serves for all. Beyond it, in a margin, nothing is free. */
static bool read_mask(ogmct_task *task, const ogmct_grid *grid, float *mask)
{
    ogmct_dataset *file = ogmct_open_setting(task, OGMCT_IMAGE_MASK);
    float *given =
        file ? ogmct_allocate(ogmct_image_size(&grid->kept), sizeof *given, task->error) : NULL;
    ogmct_geometry own = grid->kept;
    own.rows = file && file->frames == 1 ? 1 : own.rows;
    bool is_read = given && (ogmct_read_image(task, file, &own, given) ||
                             ogmct_blame_file(&task->settings, OGMCT_IMAGE_MASK, task->error));
    for (size_t j = ogmct_image_size(&own); is_read && j < ogmct_image_size(&grid->kept); j++)
        given[j] = given[j - ogmct_pixel_count(&own)];
    if (is_read)
        ogmct_grid_insert(grid, given, mask);
    ogmct_dataset_close(file);
    free(given);
    return is_read;
}

static bool find_free_pixels(ogmct_task *task, ogmct_setup *setup)
{
    size_t size = ogmct_image_size(setup->geometry), count = 0;
    bool has_file = ogmct_path_of(&task->settings, OGMCT_IMAGE_MASK) != NULL;
    float *mask = ogmct_allocate(size, sizeof *mask, task->error);
    setup->is_free = ogmct_allocate(size, 1, task->error);
    bool is_found = mask && setup->is_free && (!has_file || read_mask(task, &setup->grid, mask));
    for (size_t j = 0; is_found && !has_file && j < size; j++)
        mask[j] = 1;
    if (is_found)
        ogmct_apply_mask(setup->geometry, mask);
    for (size_t j = 0; is_found && j < size; j++)
        count += setup->is_free[j] = mask[j] != 0;
    free(mask);
    return is_found && (count > 0 || ogmct_reject_setting(&task->settings, OGMCT_IMAGE_MASK,
                                                          task->error, "is 0 everywhere"));
}

static bool reconstruct_directly(ogmct_task *task, ogmct_setup *setup)
{
    double begun = omp_get_wtime();
    ogmct_fbp_options options = {(ogmct_window)ogmct_word_of(&task->settings, OGMCT_SOLVER_FILTER),
                                 setup->grid.cut_radius};
    setup->fbp = ogmct_allocate(ogmct_image_size(setup->geometry), sizeof(float), task->error);
    if (!setup->fbp ||
        !ogmct_fbp(setup->problem.projector, options, setup->scan.data, setup->fbp, task->error))
        return false;
    setup->fbp_seconds = omp_get_wtime() - begun;
    setup->passes += 0.5;
    return ogmct_is_all_finite(setup->fbp, ogmct_image_size(setup->geometry)) ||
           ogmct_fail(task->error, "the FBP is not finite: the data are too large for float32");
}

static bool settle_penalty(ogmct_task *task, ogmct_setup *setup)
{
    ogmct_settings *settings = &task->settings;
    bool chooses_beta = ogmct_is(settings, OGMCT_PENALTY_BETA, "auto");
    bool chooses_delta = ogmct_is(settings, OGMCT_PENALTY_DELTA, "auto");
    ogmct_scales scales;
    if ((chooses_beta || chooses_delta) &&
        !ogmct_measure_scales(&setup->problem, setup->fbp, &scales, task->error))
        return false;
    if (chooses_delta &&
        !ogmct_settings_resolve_number(settings, OGMCT_PENALTY_DELTA,
                                       ogmct_automatic_delta(&scales), task->error))
        return false;

    ogmct_penalty *penalty = &setup->problem.penalty;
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
    penalty->interslice = ogmct_number_of(settings, OGMCT_PENALTY_INTERSLICE);
    return ogmct_note(task, "%s penalty with beta %.4g and delta %.4g",
                      ogmct_text_of(settings, OGMCT_PENALTY_POTENTIAL), penalty->beta,
                      penalty->potential.delta);
}

bool ogmct_setup_model(ogmct_task *task, ogmct_setup *setup)
{
    const ogmct_geometry *geometry = setup->geometry;
    if (!ogmct_scan_load(task, &setup->scan) ||
        !ogmct_plan_grid(task, &setup->scan, &setup->grid) ||
        !check_footprint(task, geometry, setup->appetite) || !find_free_pixels(task, setup) ||
        !ogmct_note(
            task, "%s beam, %zu views of %zu x %zu, image %zu x %zu x %zu; %s kernel on %d threads",
            ogmct_text_of(&task->settings, OGMCT_GEOMETRY_TYPE), geometry->views, geometry->rows,
            geometry->columns, geometry->rows, geometry->size, geometry->size, setup->kernel->name,
            omp_get_max_threads()))
        return false;
    setup->problem =
        (ogmct_problem){.projector = ogmct_projector_create(geometry, setup->kernel, task->error),
                        .data = setup->scan.data,
                        .weights = setup->scan.weights,
                        .is_free = setup->is_free};
    if (!setup->problem.projector || !reconstruct_directly(task, setup) ||
        !read_start(task, setup) || !settle_penalty(task, setup))
        return false;
    ogmct_box mask = {-INFINITY, INFINITY, setup->is_free};
    ogmct_confine_all(mask, ogmct_image_size(geometry), setup->fbp);
    ogmct_confine_all(mask, setup->start ? ogmct_image_size(geometry) : 0, setup->start);
    setup->cost = ogmct_cost_create(&setup->problem, task->error);
    setup->kept = ogmct_allocate(setup->grid.margin ? ogmct_image_size(&setup->grid.kept) : 0,
                                 sizeof(float), task->error);
    return setup->cost && setup->kept;
}

ogmct_box ogmct_setup_box(const ogmct_task *task, const ogmct_setup *setup)
{
    const ogmct_settings *settings = &task->settings;
    double low = ogmct_is(settings, OGMCT_IMAGE_MIN, "none")
                     ? -INFINITY
                     : ogmct_number_of(settings, OGMCT_IMAGE_MIN);
    double high = ogmct_is(settings, OGMCT_IMAGE_MAX, "none")
                      ? INFINITY
                      : ogmct_number_of(settings, OGMCT_IMAGE_MAX);
    /* Rounded inwards, so that the image keeps the bounds as they were given. */
    return (ogmct_box){(float)low < low ? nextafterf((float)low, INFINITY) : (float)low,
                       (float)high > high ? nextafterf((float)high, -INFINITY) : (float)high,
                       setup->is_free};
}

const float *ogmct_setup_crop(const ogmct_setup *setup, const float *image)
{
    if (setup->grid.margin == 0)
        return image;
    ogmct_grid_crop(&setup->grid, image, setup->kept);
    return setup->kept;
}

double ogmct_setup_lipschitz(const ogmct_setup *setup)
{
    return setup->lipschitz_data +
           ogmct_penalty_lipschitz(&setup->problem.penalty, setup->geometry);
}
