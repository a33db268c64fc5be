#include "job/setup.h"

#include "base/memory.h"
#include "job/arrays.h"
#include "job/kernel.h"
#include "model/strength.h"
#include "optim/power.h"
#include "projector/fbp.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* L's data part is promised within 1%. */
#define LIPSCHITZ_GAP 0.009
enum { MOST_POWER_ITERATIONS = 500 };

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

static bool check_footprint(ogmct_task *task, const ogmct_geometry *geometry, size_t extra_images)
{
    /* The FBP, the start, the truth, a crop and the loop's four; the data, the weights and the
     * cost's four. */
    const double images = 8, sinograms = 6;
    if (!ogmct_check_footprint(task, geometry, images + fmin((double)extra_images, 1), sinograms))
        return false;
    if (ogmct_check_footprint(task, geometry, images + (double)extra_images, sinograms))
        return true;
    ogmct_error_prefix(task->error, "fo keeps all %zu of its gradients: ", extra_images);
    return false;
}

bool ogmct_setup_open(ogmct_task *task, size_t extra_images, ogmct_setup *setup)
{
    *setup = (ogmct_setup){
        .geometry = &setup->grid.solved, .extra_images = extra_images, .lipschitz_data = NAN};
    if (!ogmct_text_of(&task->settings, OGMCT_DATA_PROJECTIONS) &&
        !ogmct_text_of(&task->settings, OGMCT_PHANTOM_FILE))
        return ogmct_reject(
            task->error,
            "%s%sthere is nothing to reconstruct: give data.projections or phantom.file",
            task->config_path ? task->config_path : "", task->config_path ? ": " : "");
    setup->kernel = ogmct_choose_kernel(task);
    return setup->kernel && ogmct_scan_open(task, NULL, &setup->scan) &&
           check_footprint(task, &setup->scan.layout.geometry, extra_images) &&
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
    penalty->beta = ogmct_number_of(settings, OGMCT_PENALTY_BETA);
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
        !check_footprint(task, geometry, setup->extra_images) ||
        !ogmct_note(
            task, "%s beam, %zu views of %zu x %zu, image %zu x %zu x %zu; %s kernel on %d threads",
            ogmct_text_of(&task->settings, OGMCT_GEOMETRY_TYPE), geometry->views, geometry->rows,
            geometry->columns, geometry->rows, geometry->size, geometry->size, setup->kernel->name,
            omp_get_max_threads()))
        return false;
    setup->problem =
        (ogmct_problem){.projector = ogmct_projector_create(geometry, setup->kernel, task->error),
                        .data = setup->scan.data,
                        .weights = setup->scan.weights};
    if (!setup->problem.projector || !reconstruct_directly(task, setup) ||
        !read_start(task, setup) || !settle_penalty(task, setup))
        return false;
    setup->cost = ogmct_cost_create(&setup->problem, task->error);
    setup->kept = ogmct_allocate(setup->grid.margin ? ogmct_image_size(&setup->grid.kept) : 0,
                                 sizeof(float), task->error);
    return setup->cost && setup->kept;
}

typedef struct {
    ogmct_task *task;
    ogmct_setup *setup;
} bounding;

static bool multiply(void *context, const float *v, float *product, ogmct_error *error)
{
    (void)error;
    const bounding *work = context;
    ogmct_cost_data_hessian(work->setup->cost, v, product);
    work->setup->passes++;
    return ogmct_tell(work->task, OGMCT_EVENT_PROGRESS, "bounding L by power iteration");
}

bool ogmct_setup_bound(ogmct_task *task, ogmct_setup *setup)
{
    ogmct_operator hessian = {ogmct_image_size(setup->geometry), &(bounding){task, setup},
                              multiply};
    ogmct_eigenvalue bounds;
    if (!ogmct_bound_eigenvalue(&hessian, LIPSCHITZ_GAP, MOST_POWER_ITERATIONS, &bounds,
                                task->error))
        return false;
    if (!(bounds.upper > 1e-30))
        return ogmct_reject_setting(&task->settings, OGMCT_DATA_WEIGHTS, task->error,
                                    "gives next to no weight to the rays that meet the image");
    setup->lipschitz_data = bounds.upper;
    if (bounds.upper > (1 + LIPSCHITZ_GAP) * bounds.lower &&
        !ogmct_warn(task, "L is safe but may be %.1f%% too large: power iteration did not settle",
                    100 * (bounds.upper / bounds.lower - 1)))
        return false;
    return ogmct_note(task, "L = %.6g, after %zu power iterations", ogmct_setup_lipschitz(setup),
                      bounds.iterations);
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
