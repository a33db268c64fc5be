#include "job/arrays.h"
#include "job/commands.h"
#include "job/kernel.h"
#include "job/scan.h"

bool ogmct_command_simulate(ogmct_task *task)
{
    ogmct_settings *settings = &task->settings;
    if (!ogmct_text_of(settings, OGMCT_PHANTOM_FILE))
        return ogmct_reject(task->error, "phantom.file is missing: there is nothing to simulate");

    ogmct_scan scan;
    const ogmct_geometry *geometry = &scan.layout.geometry;
    bool is_done = ogmct_scan_open(task, NULL, &scan) && ogmct_choose_kernel(task) &&
                   ogmct_check_footprint(task, geometry, 1, 1) &&
                   ogmct_reserve_output(task, "truth", ".tif") &&
                   ogmct_reserve_output(task, "projections", ".tif") &&
                   ogmct_scan_simulate(task, &scan) &&
                   ogmct_write_image(task, "truth", geometry, scan.truth) &&
                   ogmct_write_projections(task, "projections", geometry, scan.data) &&
                   ogmct_print_outputs(task, "truth.tif and projections.tif");
    ogmct_scan_release(&scan);
    return is_done;
}
