#include "base/memory.h"
#include "commands/commands.h"
#include "output/image_writer.h"
#include "projector/kernel_choice.h"

#include <stdlib.h>

/* The projections are the raw detector's, so that the same config can read them. */
static bool simulate(ogmct_task *task, ogmct_scan *scan)
{
    const ogmct_layout *layout = &scan->layout;
    size_t rows = layout->detector.rows;
    float *truth = ogmct_allocate(ogmct_image_size(&layout->geometry), sizeof *truth, task->error);
    float *data = ogmct_allocate(ogmct_data_size(&layout->detector), sizeof *data, task->error);
    bool is_done = truth && data &&
                   ogmct_phantom_draw(&scan->phantom, layout,
                                      (ogmct_range){0, ogmct_slice_count(&layout->geometry)}, truth,
                                      task->error) &&
                   ogmct_phantom_scan(task->context, &scan->phantom, layout, ogmct_select_all(rows),
                                      data, scan->tallies);
    for (size_t row = 0; row < rows; row++)
        scan->tallies[row].all = ogmct_ray_count(&layout->detector);
    is_done = is_done && ogmct_report_faults(task->context, scan, (ogmct_range){0, rows}) &&
              ogmct_write_image(&task->output, "truth", &layout->geometry, truth) &&
              ogmct_write_projections(&task->output, "projections", &layout->detector, data);
    free(truth);
    free(data);
    return is_done;
}

bool ogmct_command_simulate(ogmct_task *task)
{
    if (!ogmct_text_of(&task->settings, OGMCT_PHANTOM_FILE))
        return ogmct_reject(task->error, "phantom.file is missing: there is nothing to simulate");
    ogmct_scan scan;
    bool is_done = ogmct_open_scan(task, NULL, &scan) && ogmct_choose_kernel(task->error) &&
                   ogmct_check_footprint(task, &scan.layout.detector, 1, 1) &&
                   ogmct_reserve_output(ogmct_open_directory(task), "truth", ".tif") &&
                   ogmct_reserve_output(&task->output.directory, "projections", ".tif") &&
                   simulate(task, &scan) &&
                   ogmct_print_outputs(&task->output.directory, task->printout,
                                       "truth.tif and projections.tif");
    ogmct_scan_release(&scan);
    return is_done;
}
