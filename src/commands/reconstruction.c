#include "commands/reconstruction.h"

#include "config/choices.h"

void ogmct_reconstruction_release(ogmct_reconstruction *run)
{
    ogmct_output_release(&run->output);
    ogmct_checkpoint_release(&run->checkpoint);
    ogmct_device_close(run->calibration.device);
    ogmct_calibration_release(&run->calibration);
    ogmct_scan_release(&run->scan);
    ogmct_method_list_release(&run->methods);
}

bool ogmct_read_run_settings(ogmct_reconstruction *run)
{
    ogmct_task *task = run->task;
    const ogmct_settings *settings = &task->settings;
    if (!ogmct_follow_sharpness(task->context, &task->settings))
        return false;
    ogmct_solver_options solver = ogmct_solver_options_of(settings);
    run->problem_options = ogmct_problem_options_of(settings);
    run->volume_options = ogmct_volume_options_of(settings);
    run->output = (ogmct_output){task->context, &task->output, &run->methods, &run->calibration};
    return ogmct_list_methods(task->context, &solver, &run->methods) &&
           ogmct_output_start(&run->output) &&
           (ogmct_text_of(settings, OGMCT_DATA_PROJECTIONS) ||
            ogmct_text_of(settings, OGMCT_PHANTOM_FILE) ||
            ogmct_reject(
                task->error,
                "%s%sthere is nothing to reconstruct: give data.projections or phantom.file",
                task->config_path ? task->config_path : "", task->config_path ? ": " : ""));
}

static bool check_fbp(const ogmct_reconstruction *run)
{
    if (ogmct_has_fbp(&run->scan.layout.geometry))
        return true;
    for (size_t i = 0; i < run->methods.count; i++)
        if (run->methods.methods[i].is_direct)
            return ogmct_reject_setting(
                run->task->error,
                "solver.methods lists fbp, but there is no FBP for this orbit: only for a circle, "
                "a helix or a tilted axis; use fast, which needs none");
    return true;
}

bool ogmct_open_run_scan(ogmct_reconstruction *run)
{
    ogmct_task *task = run->task;
    if (!ogmct_open_scan(task, NULL, &run->scan))
        return false;
    run->calibration_options = ogmct_calibration_options_of(&task->settings);
    return check_fbp(run) &&
           ogmct_calibration_start(&run->calibration_options, &run->scan, &run->calibration,
                                   task->error) &&
           ogmct_check_problem_files(&run->problem_options, &run->scan, task->error) &&
           ogmct_tell_input_caveat(task->context, &run->problem_options.start) &&
           ogmct_tell_input_caveat(task->context, &run->problem_options.mask) &&
           (!run->scan.has_phantom || !run->scan.frames.projections ||
            ogmct_warn(
                task->context,
                "data.projections is given, so phantom.file serves only to measure the error"));
}

ogmct_workload ogmct_workload_of(ogmct_reconstruction *run)
{
    return (ogmct_workload){run->task->context,
                            &run->volume_options,
                            &run->problem_options,
                            &run->methods,
                            &run->calibration,
                            run->volume_options.directory
                                ? ogmct_output_bytes(&run->output)
                                : ogmct_results_bytes(&run->methods, &run->calibration.grid)};
}

bool ogmct_record_run_choices(ogmct_reconstruction *run)
{
    return ogmct_record_choices(&run->task->settings, &run->calibration, &run->slabs,
                                run->task->error);
}
