#include "base/memory.h"
#include "commands/commands.h"
#include "operators/kernel_choice.h"
#include "output/image_writer.h"
#include "output/raw_scan.h"
#include "preprocess/tally_log.h"

#include <stdlib.h>

/* For a raw scan, if phantom.photons is 0. */
#define USUAL_PHOTONS 2e4

static bool wants_raw_scan(const ogmct_task *task)
{
    return ogmct_text_of(&task->settings, OGMCT_SIMULATE_FAULTS) != NULL;
}

/* Overwrites `data`: the faults come before the noise. */
static bool write_raw_scan(ogmct_task *task, const ogmct_scan *scan, float *data,
                           ogmct_tally *tallies)
{
    const ogmct_geometry *detector = &scan->layout.detector;
    ogmct_phantom_options exact = task->scan.phantom;
    ogmct_simulated_instrument instrument = {
        detector, data, exact.photons > 0 ? exact.photons : USUAL_PHOTONS, exact.seed};
    const ogmct_value *faults = &task->settings.of[OGMCT_SIMULATE_FAULTS].value;
    for (size_t i = 0; i < faults->count; i++)
        instrument.has[(size_t)faults->items[i]] = true;
    ogmct_phantom phantom = scan->phantom;
    phantom.options = &exact;
    exact.photons = 0;
    return ogmct_phantom_scan(task->context, &phantom, &scan->layout,
                              ogmct_select_all(detector->rows), data, tallies) &&
           ogmct_write_raw_scan(&task->output, &instrument) &&
           ((detector->beam == OGMCT_PARALLEL && ogmct_is_circle(detector)) ||
            ogmct_warn(task->context, "scan.h5 cannot record this beam or orbit, so run this "
                                      "config with that file as data.projections"));
}

/* The projections are the raw detector's, so that the same config can read them. */
static bool simulate(ogmct_task *task, ogmct_scan *scan)
{
    const ogmct_layout *layout = &scan->layout;
    size_t rows = layout->detector.rows;
    float *truth = ogmct_allocate(ogmct_image_size(&layout->geometry), sizeof *truth, task->error);
    float *data = ogmct_allocate(ogmct_data_size(&layout->detector), sizeof *data, task->error);
    ogmct_tally *tallies = ogmct_allocate(rows, sizeof *tallies, task->error),
                total = {.all = (double)ogmct_data_size(&layout->detector)};
    bool is_done = truth && data && tallies &&
                   ogmct_phantom_draw(&scan->phantom, layout,
                                      (ogmct_range){0, ogmct_slice_count(&layout->geometry)}, truth,
                                      task->error) &&
                   ogmct_phantom_scan(task->context, &scan->phantom, layout, ogmct_select_all(rows),
                                      data, tallies);
    for (size_t row = 0; is_done && row < rows; row++)
        total.no_photon += tallies[row].no_photon;
    is_done = is_done && ogmct_tell_faults(task->context, total) &&
              ogmct_write_image(&task->output, "truth", &layout->geometry, truth) &&
              ogmct_write_projections(&task->output, "projections", &layout->detector, data) &&
              (!wants_raw_scan(task) || write_raw_scan(task, scan, data, tallies));
    free(truth);
    free(data);
    free(tallies);
    return is_done;
}

bool ogmct_command_simulate(ogmct_task *task)
{
    if (!ogmct_text_of(&task->settings, OGMCT_PHANTOM_FILE))
        return ogmct_reject(task->error, "phantom.file is missing: there is nothing to simulate");
    ogmct_scan scan;
    bool is_done =
        ogmct_open_scan(task, NULL, &scan) && ogmct_choose_kernel(task->error) &&
        ogmct_check_footprint(task, &scan.layout.detector, 1, 1) &&
        ogmct_reserve_output(ogmct_open_directory(task), "truth", ".tif") &&
        ogmct_reserve_output(&task->output.directory, "projections", ".tif") &&
        (!wants_raw_scan(task) || ogmct_reserve_output(&task->output.directory, "scan", ".h5")) &&
        simulate(task, &scan) &&
        ogmct_print_outputs(&task->output.directory, task->printout,
                            wants_raw_scan(task) ? "truth.tif, projections.tif and scan.h5"
                                                 : "truth.tif and projections.tif");
    ogmct_scan_release(&scan);
    return is_done;
}
