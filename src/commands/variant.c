#include "commands/variant.h"

/* Readings; two cores prepare so many in some five seconds. */
#define MOST_SEARCHED 1.25e8

static int pass_on_progress(void *context, const ogmct_event *event)
{
    return event->kind == OGMCT_EVENT_PROGRESS && !ogmct_announce(context, event);
}

bool ogmct_variant_begin(ogmct_variant *variant, const ogmct_task *parent,
                         const ogmct_settings *settings)
{
    variant->context = (ogmct_context){parent->error, NULL, pass_on_progress, parent->context};
    variant->task =
        (ogmct_task){&variant->context, parent->error, .config_path = parent->config_path};
    variant->run.task = &variant->task;
    return ogmct_settings_copy(&variant->task.settings, settings, parent->error);
}

void ogmct_variant_release(ogmct_variant *variant)
{
    ogmct_reconstruction_release(&variant->run);
    ogmct_settings_release(&variant->task.settings);
    ogmct_context_release(&variant->context);
    *variant = (ogmct_variant){0};
}

bool ogmct_open_for_preview(ogmct_reconstruction *run)
{
    bool is_open = ogmct_read_run_settings(run) && ogmct_open_run_scan(run);
    run->task->scan.reading.most_searched = MOST_SEARCHED;
    ogmct_open_directory(run->task);
    return is_open;
}

bool ogmct_skips_rows(const ogmct_scan *scan)
{
    return scan->frames.projections &&
           (double)ogmct_data_size(&scan->layout.detector) >= 2 * MOST_SEARCHED;
}

bool ogmct_calibrate_variant(ogmct_variant *variant, bool measures_misfit)
{
    variant->run.calibration_options.finds = ogmct_ignore_all();
    variant->run.calibration_options.finds.is_checked = !measures_misfit;
    return ogmct_calibrate(&variant->context, &variant->run.calibration);
}
