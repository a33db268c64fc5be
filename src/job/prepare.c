#include "job/arrays.h"
#include "job/commands.h"
#include "job/scan.h"

bool ogmct_command_prepare(ogmct_task *task)
{
    if (!ogmct_text_of(&task->settings, OGMCT_DATA_PROJECTIONS))
        return ogmct_reject(task->error,
                            "data.projections is missing: there is nothing to prepare");
    ogmct_scan scan;
    const ogmct_geometry *geometry = &scan.layout.geometry;
    bool is_done = ogmct_scan_open(task, NULL, &scan) &&
                   ogmct_check_footprint(task, geometry, 0, 3) &&
                   ogmct_reserve_output(task, "projections", ".tif") &&
                   ogmct_reserve_output(task, "weights", ".tif") && ogmct_scan_load(task, &scan) &&
                   ogmct_write_projections(task, "projections", geometry, scan.data) &&
                   ogmct_write_projections(task, "weights", geometry, scan.weights) &&
                   ogmct_print_outputs(task, "projections.tif and weights.tif");
    ogmct_scan_release(&scan);
    return is_done;
}
