#include "volume/device_choice.h"

#include "device/library.h"
#include "geometry/visibility.h"
#include "solve/device_check.h"
#include "volume/forecast.h"
#include "volume/time_left.h"

/* Voxels times views, in all passes. A few cores do that in the seconds that a GPU takes to start.
 */
#define LEAST_WORK 3e10

static bool open_device(const ogmct_workload *work, const ogmct_driver *driver, ogmct_error *error)
{
    const ogmct_device_options *options = &work->options->device;
    const ogmct_team *team = work->context->team;
    ogmct_calibration *calibration = work->calibration;
    calibration->device = ogmct_device_open(
        &(ogmct_device_request){driver, options->has_index, options->kind == OGMCT_ANY_DEVICE,
                                options->index, team ? team->place_on_host : 0,
                                team ? team->on_host : 1},
        error);
    calibration->holds_driver = ogmct_has_loaded_driver();
    return calibration->device &&
           ogmct_check_device(calibration->device, calibration->kernel, error);
}

static void close_device(const ogmct_workload *work)
{
    ogmct_device_close(work->calibration->device);
    work->calibration->device = NULL;
}

static bool check_projector(const ogmct_workload *work, ogmct_error *error)
{
    return work->calibration->options->is_fourier != OGMCT_YES ||
           ogmct_reject(error, "solver.projector = fourier runs only on the CPU");
}

static bool check_room(const ogmct_workload *work, ogmct_error *error)
{
    const ogmct_device *device = work->calibration->device;
    return ogmct_fits_device(device, &work->calibration->grid.solved) ||
           ogmct_reject(error,
                        "%s takes buffers of %.4g MiB, which is too little for a slice or a view "
                        "of this scan",
                        device->name.text, (double)device->limits.buffer / OGMCT_MEBIBYTE);
}

static bool agree_on_asked(const ogmct_workload *work, bool is_done)
{
    if (!is_done)
        ogmct_error_blame(work->context->error, "solver.device");
    return work->context->team ? ogmct_agree(work->context, is_done) : is_done;
}

bool ogmct_open_asked_device(const ogmct_workload *work)
{
    ogmct_device_kind kind = work->options->device.kind;
    ogmct_error *error = work->context->error;
    return kind == OGMCT_ANY_DEVICE || kind == OGMCT_NO_DEVICE ||
           agree_on_asked(
               work, check_projector(work, error) &&
                         open_device(work, kind == OGMCT_CUDA_DEVICE ? &ogmct_cuda : &ogmct_opencl,
                                     error));
}

/* It is settled without a driver, since loading one takes time and memory. */
static bool is_worth_trying(const ogmct_workload *work, ogmct_error *reason)
{
    const ogmct_geometry *solved = &work->calibration->grid.solved;
    if (ogmct_likely_passes(work, 0) * (double)ogmct_image_size(solved) *
            ogmct_views_per_voxel(solved) <
        LEAST_WORK)
        return ogmct_fail(reason, "the problem is too small to gain from a GPU");
    return check_projector(work, reason) &&
           (ogmct_has_room_for_driver(work) ||
            ogmct_fail(reason, "the memory allowed leaves no room for a GPU's driver"));
}

static bool find_gpu(const ogmct_workload *work, ogmct_error *reason)
{
    ogmct_error first;
    if (open_device(work, &ogmct_cuda, &first))
        return true;
    close_device(work);
    if (open_device(work, &ogmct_opencl, reason))
        return true;
    ogmct_error_prefix(reason, "%s; ", first.message);
    return false;
}

static bool forecast(const ogmct_workload *work, double *seconds)
{
    ogmct_slabs slabs;
    return ogmct_foresee_slabs(work, &slabs) && ogmct_forecast_solves(work, &slabs, 0, seconds);
}

/* Errors go to the context. */
static bool is_faster(const ogmct_workload *work)
{
    ogmct_device *device = work->calibration->device;
    double on_device, on_cpu;
    work->calibration->device = NULL;
    bool is_timed = forecast(work, &on_cpu);
    work->calibration->device = device;
    return is_timed && forecast(work, &on_device) &&
           (on_device < on_cpu ||
            ogmct_fail(work->context->error, "%s would be slower, at about %s against %s",
                       device->name.text, ogmct_describe_seconds(on_device).text,
                       ogmct_describe_seconds(on_cpu).text));
}

/* Whatever goes wrong here is only a reason to stay on the CPU. */
static bool choose_freely(const ogmct_workload *work)
{
    ogmct_error reason = {0};
    ogmct_context trial_context = {&reason, work->context->team};
    ogmct_workload trial = *work;
    trial.context = &trial_context;
    if (ogmct_agree(&trial_context, is_worth_trying(&trial, &reason) && find_gpu(&trial, &reason) &&
                                        check_room(&trial, &reason) && is_faster(&trial)))
        return true;
    close_device(work);
    return ogmct_note(work->context, "solving on the CPU: %s", reason.message);
}

bool ogmct_choose_device(const ogmct_workload *work)
{
    const ogmct_calibration *calibration = work->calibration;
    bool is_chosen =
        work->options->device.kind == OGMCT_ANY_DEVICE
            ? choose_freely(work)
            : !calibration->device || agree_on_asked(work, check_room(work, work->context->error));
    return is_chosen && (!calibration->device || ogmct_note(work->context, "solving on %s",
                                                            calibration->device->name.text));
}
