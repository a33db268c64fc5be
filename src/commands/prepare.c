#include "base/numeric.h"
#include "commands/commands.h"
#include "estimate/sample.h"
#include "output/image_writer.h"

static bool prepare(ogmct_task *task, const ogmct_calibration_options *options, ogmct_scan *scan)
{
    const ogmct_geometry *geometry = &scan->layout.geometry;
    ogmct_measurements rows;

    bool is_done = ogmct_load_sample(task->context, options, scan, &rows, &(ogmct_misfits){0});
    if (is_done && (rows.geometry.rows < geometry->rows || !ogmct_is_circle(geometry))) {
        ogmct_measurements_release(&rows);
        is_done = ogmct_load_rows(task->context, scan, ogmct_select_all(geometry->rows), &rows);
    }
    is_done =
        is_done &&
        ogmct_report_faults(task->context, scan, (ogmct_range){0, scan->layout.detector.rows}) &&
        ogmct_write_projections(&task->output, "projections", geometry, rows.data) &&
        ogmct_write_projections(&task->output, "weights", geometry, rows.weights);
    ogmct_measurements_release(&rows);
    return is_done;
}

static bool check_room(ogmct_task *task, const ogmct_calibration_options *options,
                       const ogmct_scan *scan)
{
    double bytes = ogmct_max(ogmct_sample_bytes(options, scan),
                             ogmct_rows_bytes(scan, scan->layout.geometry.rows));
    return ogmct_check_budget(&task->scan.budget, ogmct_scan_bytes(scan) + bytes,
                              "it prepares the scan in one piece; data.rows selects fewer rows",
                              task->error);
}

bool ogmct_command_prepare(ogmct_task *task)
{
    if (!ogmct_text_of(&task->settings, OGMCT_DATA_PROJECTIONS))
        return ogmct_reject(task->error,
                            "data.projections is missing: there is nothing to prepare");
    ogmct_scan scan;
    bool is_open = ogmct_open_scan(task, NULL, &scan);
    ogmct_calibration_options options = ogmct_calibration_options_of(&task->settings);
    bool is_done = is_open && check_room(task, &options, &scan) &&
                   ogmct_reserve_output(ogmct_open_directory(task), "projections", ".tif") &&
                   ogmct_reserve_output(&task->output.directory, "weights", ".tif") &&
                   prepare(task, &options, &scan) &&
                   ogmct_print_outputs(&task->output.directory, task->printout,
                                       "projections.tif and weights.tif");
    ogmct_scan_release(&scan);
    return is_done;
}
