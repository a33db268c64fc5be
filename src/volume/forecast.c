#include "volume/forecast.h"

#include "geometry/visibility.h"
#include "model/ordered_subsets.h"
#include "model/surrogate.h"
#include "operators/fourier/cone.h"
#include "optim/svrg.h"
#include "restore/restore.h"
#include "volume/time_left.h"

#include <omp.h>

/* A cone's pass has a cost for each pixel besides that for each voxel. So it is timed deep, and on
 * a part of each slice. */
enum { TRIAL_VIEWS = 48, TRIAL_SLICES = 32, CONE_SLICES = 192, CONE_SIDE = 256 };
/* In steps: a round of `fast` besides its pass, and the search for faint features. */
enum { STEPS_IN_A_ROUND = 20, STEPS_TO_RESTORE = 40 };
/* Until a cone's cost is within its noise. Flat faces or little noise take several times more. */
enum { ROUNDS_IN_A_CONE = 7 };
/* Of a slab's arrays on a device: how often they cross in a solve, and the part of those that
 * stream which crosses in a step. */
#define CROSSINGS 2
#define STREAMED_IN_A_STEP 0.5

/* Seconds for one slice; and for one byte from a device. */
typedef struct {
    double pass, step;
    double byte;
} timing;

/* A direct pass is timed on a few views. A Fourier pass needs all of them, but few slices. */
static ogmct_geometry trial_of(const ogmct_geometry *slab, bool is_direct)
{
    bool is_cone = ogmct_is_cone_on_circle(slab);
    size_t count = ogmct_min_size(is_cone     ? CONE_SLICES
                                  : is_direct ? TRIAL_SLICES
                                              : 2,
                                  slab->slices),
           first = (slab->slices - count) / 2;
    ogmct_range slices = {first, first + count};
    ogmct_visibility visible = ogmct_visibility_of(slab, slices);
    size_t views = ogmct_length(visible.views),
           timed = is_direct ? ogmct_min_size(TRIAL_VIEWS, views) : views,
           skipped = visible.views.begin + (views - timed) / 2;
    ogmct_geometry trial = ogmct_select_views(ogmct_geometry_part(slab, slices, visible.rows),
                                              (ogmct_range){skipped, skipped + timed});
    trial.width = is_cone ? ogmct_min_size(trial.width, CONE_SIDE) : trial.width;
    trial.height = is_cone ? ogmct_min_size(trial.height, CONE_SIDE) : trial.height;
    return trial;
}

/* A step takes about as long as two evaluations of the penalty. */
static timing time_trial(const ogmct_terms *terms, float *image, float *sinograms)
{
    const ogmct_geometry *trial = ogmct_projector_geometry(terms->projector);
    ogmct_device *device = ogmct_device_of(terms);
    size_t slices = ogmct_slice_count(trial), bytes = ogmct_image_size(trial) * sizeof *image;
    timing best = {INFINITY, INFINITY, INFINITY};
    for (int round = 0; round < 2; round++) {
        double begun = ogmct_device_clock(device);
        ogmct_project(terms->projector, image, sinograms);
        ogmct_back_project(terms->projector, sinograms, image);
        double projected = ogmct_device_clock(device);
        ogmct_cost_steps_for(terms)->penalize(terms, &(ogmct_neighbourhood){trial, image},
                                              (ogmct_range){0, slices}, NULL);
        double penalized = ogmct_device_clock(device);
        ogmct_device_fetch(device, image, bytes);
        best = (timing){ogmct_min(best.pass, (projected - begun) / (double)(trial->views * slices)),
                        ogmct_min(best.step, 2 * (penalized - projected) / (double)slices),
                        ogmct_min(best.byte, (omp_get_wtime() - penalized) / (double)bytes)};
    }
    return best;
}

/* No small part of a cone's Fourier pass is like the whole, so it is reckoned from a direct one. */
static bool time_slice(const ogmct_workload *work, const ogmct_geometry *slab, timing *found)
{
    ogmct_error *error = work->context->error;
    ogmct_device *device = work->calibration->device;
    bool is_fourier = ogmct_solving_kind(work->calibration) == OGMCT_FOURIER,
         is_reckoned = is_fourier && ogmct_is_cone(slab->beam);
    ogmct_geometry trial = trial_of(slab, !is_fourier || is_reckoned);
    ogmct_terms terms = {is_reckoned
                             ? ogmct_projector_create(&trial, work->calibration->kernel, error)
                             : ogmct_solving_projector(work->calibration, &trial, error),
                         .penalty = work->calibration->penalty};
    float *image = ogmct_device_allocate(device, ogmct_image_size(&trial), sizeof *image, error),
          *sinograms =
              ogmct_device_allocate(device, ogmct_data_size(&trial), sizeof *sinograms, error);
    bool is_ready = terms.projector && image && sinograms;
    *found = is_ready ? time_trial(&terms, image, sinograms) : (timing){0};
    double times = (double)ogmct_pixel_count(slab) / (double)ogmct_pixel_count(&trial);
    found->pass *=
        times * ogmct_views_per_voxel(slab) * (is_reckoned ? ogmct_fourier_cone_effort(slab) : 1);
    found->step *= times;
    ogmct_projector_destroy(terms.projector);
    ogmct_device_free(device, image);
    ogmct_device_free(device, sinograms);
    return is_ready && ogmct_device_is_well(device, error);
}

/* Off a circle, all but one of them go by subsets. */
static double passes_in_iteration(const ogmct_geometry *geometry)
{
    return ogmct_is_circle(geometry)
               ? (double)ogmct_rounds_for(geometry)
               : 1 + ceil(OGMCT_SVRG_LEAST_STEPS / (double)ogmct_subset_count(geometry));
}

static double fast_iteration_seconds(const ogmct_geometry *geometry, timing one)
{
    double passes = passes_in_iteration(geometry),
           steps = ogmct_is_circle(geometry) ? passes * STEPS_IN_A_ROUND
                                             : (passes - 1) * (double)ogmct_subset_count(geometry);
    return passes * one.pass + steps * one.step;
}

static double likely_iterations(const ogmct_listed_method *method, const ogmct_geometry *geometry,
                                double fast_passes)
{
    double passes = fast_passes > 0                                               ? fast_passes
                    : method->stops_at_noise && ogmct_is_cone_on_circle(geometry) ? ROUNDS_IN_A_CONE
                                                                                  : 0;
    return method->is_fast && passes > 0
               ? ogmct_min(passes / passes_in_iteration(geometry), (double)method->plan.iterations)
               : ogmct_likely_iterations(method, 0, &(ogmct_approach){0});
}

static double likely_seconds(const ogmct_workload *work, timing one, double fast_passes)
{
    const ogmct_method_list *methods = work->methods;
    const ogmct_geometry *geometry = &work->calibration->grid.solved;
    double seconds = one.pass * (1 + (methods->needs_lipschitz ? 6 : 0)),
           fast = fast_iteration_seconds(geometry, one),
           restoring = OGMCT_RESTORING_PASSES * one.pass + STEPS_TO_RESTORE * one.step;
    for (const ogmct_solve *solve = methods->solves; solve < methods->solves + methods->solve_count;
         solve++) {
        bool is_fast = solve->method->is_fast;
        seconds += one.pass +
                   likely_iterations(solve->method, geometry, fast_passes) *
                       (is_fast ? fast : one.pass + 2 * one.step) +
                   (is_fast && work->calibration->options->restores ? restoring : 0);
    }
    return seconds;
}

double ogmct_likely_passes(const ogmct_workload *work, double fast_passes)
{
    return likely_seconds(work, (timing){1}, fast_passes);
}

bool ogmct_forecast_solves(const ogmct_workload *work, const ogmct_slabs *slabs, double fast_passes,
                           double *seconds)
{
    ogmct_geometry thickest = {0};
    double slices = 0, crossing = 0;
    for (size_t index = 0; index < slabs->count; index++) {
        ogmct_slab slab = ogmct_slab_at(slabs, index);
        ogmct_geometry part = ogmct_slab_geometry(slabs->grid, &slab);
        slices += (double)part.slices;
        thickest = part.slices > thickest.slices ? part : thickest;
    }
    timing one;
    if (!time_slice(work, &thickest, &one))
        return false;
    const ogmct_device *device = work->calibration->device;
    if (device) {
        double bytes = ogmct_device_bytes(work, slabs),
               per_slice = one.byte / (double)thickest.slices;
        one.step +=
            STREAMED_IN_A_STEP * ogmct_max(bytes - (double)device->limits.memory, 0) * per_slice;
        crossing = CROSSINGS * (bytes - (double)device->limits.buffer) * per_slice;
    }
    *seconds = (likely_seconds(work, one, fast_passes) + crossing) *
               (slabs->is_lean ? OGMCT_PRICE_OF_DRAFT : 1) * slices /
               (double)ogmct_team_size(work->context->team);
    return true;
}
