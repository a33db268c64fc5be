#include "base/numeric.h"
#include "commands/commands.h"
#include "estimate/sample.h"
#include "output/image_writer.h"
#include "preprocess/tally_log.h"

static bool prepare(ogmct_task *task, const ogmct_calibration_options *options,
                    ogmct_loader *loader)
{
    const ogmct_geometry *geometry = &loader->layout.geometry;
    ogmct_measurements rows;
    ogmct_survey survey = {0};

    bool is_done =
        ogmct_estimate_corrections(task->context, &options->finds, loader, &rows, &survey);
    ogmct_survey_release(&survey);
    if (is_done && (rows.geometry.rows < geometry->rows || !ogmct_is_circle(geometry))) {
        ogmct_measurements_release(&rows);
        is_done = ogmct_load_rows(task->context, loader, ogmct_select_all(geometry->rows), &rows);
    }
    is_done = is_done &&
              ogmct_report_faults(task->context, loader,
                                  (ogmct_range){0, loader->layout.detector.rows}) &&
              ogmct_write_projections(&task->output, "projections", geometry, rows.data) &&
              ogmct_write_projections(&task->output, "weights", geometry, rows.weights);
    ogmct_measurements_release(&rows);
    return is_done;
}

static bool check_room(ogmct_task *task, const ogmct_calibration_options *options,
                       const ogmct_loader *loader)
{
    double bytes = ogmct_max(ogmct_sample_bytes(options, loader),
                             ogmct_rows_bytes(loader, loader->layout.geometry.rows));
    return ogmct_check_budget(&task->scan.budget, ogmct_scan_bytes(loader->scan) + bytes,
                              "it prepares the scan in one piece; data.rows selects fewer rows",
                              task->error);
}

bool ogmct_command_prepare(ogmct_task *task)
{
    if (!ogmct_has_projections(&task->settings))
        return ogmct_reject(task->error,
                            "data.projections is missing: there is nothing to prepare");
    ogmct_scan scan;
    ogmct_loader loader = {0};
    bool is_open =
        ogmct_open_scan(task, NULL, &scan) && ogmct_loader_open(&scan, &loader, task->error);
    ogmct_calibration_options options = ogmct_calibration_options_of(&task->settings);
    bool is_done = is_open && check_room(task, &options, &loader) &&
                   ogmct_reserve_output(ogmct_open_directory(task), "projections", ".tif") &&
                   ogmct_reserve_output(&task->output.directory, "weights", ".tif") &&
                   prepare(task, &options, &loader) &&
                   ogmct_print_outputs(&task->output.directory, task->printout,
                                       "projections.tif and weights.tif");
    ogmct_loader_release(&loader);
    ogmct_scan_release(&scan);
    return is_done;
}
