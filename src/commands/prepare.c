#include "base/numeric.h"
#include "commands/commands.h"
#include "io/image_file.h"
#include "io/system/budget.h"
#include "scan/row_range.h"
#include "scan/scan.h"

static bool prepare(ogmct_task *task, ogmct_scan *scan)
{
    const ogmct_geometry *geometry = &scan->layout.geometry;
    ogmct_measurements band;
    bool is_done = ogmct_load_sample(task, scan, &band);
    if (is_done && band.geometry.rows < geometry->rows) {
        ogmct_band_release(&band);
        is_done = ogmct_load_band(task, scan, ogmct_select_all(geometry->rows), &band);
    }
    is_done = is_done &&
              ogmct_report_faults(task, scan, (ogmct_range){0, scan->layout.detector.rows}) &&
              ogmct_write_projections(task, "projections", geometry, band.data) &&
              ogmct_write_projections(task, "weights", geometry, band.weights);
    ogmct_band_release(&band);
    return is_done;
}

static bool check_room(ogmct_task *task, const ogmct_scan *scan)
{
    double bytes =
        ogmct_max(ogmct_sample_bytes(scan), ogmct_band_bytes(scan, scan->layout.geometry.rows));
    return ogmct_check_memory(task, ogmct_base_bytes(task) + ogmct_scan_bytes(scan) + bytes,
                              "it prepares the scan in one piece; data.rows selects fewer rows");
}

bool ogmct_command_prepare(ogmct_task *task)
{
    if (!ogmct_text_of(&task->settings, OGMCT_DATA_PROJECTIONS))
        return ogmct_reject(task->error,
                            "data.projections is missing: there is nothing to prepare");
    ogmct_scan scan;
    bool is_done = ogmct_scan_open(task, NULL, &scan) && check_room(task, &scan) &&
                   ogmct_reserve_output(task, "projections", ".tif") &&
                   ogmct_reserve_output(task, "weights", ".tif") && prepare(task, &scan) &&
                   ogmct_print_outputs(task, "projections.tif and weights.tif");
    ogmct_scan_release(&scan);
    return is_done;
}
