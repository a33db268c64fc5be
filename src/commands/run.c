/* A reconstruction: settings, scan, calibration, problem, image, files. */
#include "commands/commands.h"
#include "config/choices.h"
#include "config/settings_diff.h"
#include "output/dry_run.h"
#include "output/output.h"

#include <omp.h>
#include <stdlib.h>

/* Each step's options, and what it makes. */
typedef struct {
    ogmct_task *task;
    ogmct_method_list methods;
    ogmct_scan scan;
    ogmct_calibration_options calibration_options;
    ogmct_calibration calibration;
    ogmct_problem_options problem_options;
    ogmct_volume_options volume_options;
    ogmct_checkpoint checkpoint;
    ogmct_slabs slabs;
    ogmct_output output;
} reconstruction;

static void release(reconstruction *run)
{
    ogmct_output_release(&run->output);
    ogmct_checkpoint_release(&run->checkpoint);
    ogmct_calibration_release(&run->calibration);
    ogmct_scan_release(&run->scan);
    ogmct_method_list_release(&run->methods);
}

static bool recall_settings(ogmct_task *task)
{
    ogmct_volume_options options = ogmct_volume_options_of(&task->settings);
    char *earlier = ogmct_resumed_settings(&options);
    bool is_recalled =
        !earlier || ogmct_adopt_earlier_choices(&task->settings, earlier,
                                                ogmct_resumed_shifts(&options).text, task->error);
    free(earlier);
    return is_recalled;
}

static bool read_settings(reconstruction *run)
{
    ogmct_task *task = run->task;
    const ogmct_settings *settings = &task->settings;
    ogmct_solver_options solver = ogmct_solver_options_of(settings);
    run->calibration_options = ogmct_calibration_options_of(settings);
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

/* It checks all the input, with no long work. */
static bool open_scan(reconstruction *run)
{
    ogmct_task *task = run->task;
    return ogmct_open_scan(task, NULL, &run->scan) &&
           ogmct_calibration_start(&run->calibration_options, &run->scan, &run->calibration,
                                   task->error) &&
           ogmct_check_problem_files(&run->problem_options, &run->scan, task->error) &&
           ogmct_look_for_doubt(task->context, &run->problem_options.start) &&
           ogmct_look_for_doubt(task->context, &run->problem_options.mask) &&
           (!run->scan.has_phantom || !run->scan.frames.projections ||
            ogmct_warn(
                task->context,
                "data.projections is given, so phantom.file serves only to measure the error"));
}

static ogmct_workload workload_of(reconstruction *run)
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

static bool record_choices(reconstruction *run)
{
    return ogmct_record_choices(&run->task->settings, &run->calibration, &run->slabs,
                                run->task->error);
}

static bool is_dry(const reconstruction *run)
{
    return ogmct_count_of(&run->task->settings, OGMCT_RUN_DRY);
}

/* Before the choices are recorded, only the settings that the user has fixed can be compared. */
static bool match_checkpoint(reconstruction *run, bool are_recorded)
{
    ogmct_task *task = run->task;
    ogmct_checkpoint *checkpoint = &run->checkpoint;
    checkpoint->shifts = &run->scan.layout.shifts;
    if (checkpoint->is_resumed)
        return ogmct_check_same_settings(&task->settings, checkpoint->settings, are_recorded,
                                         task->error);
    return !are_recorded ||
           (checkpoint->settings = ogmct_describe_settings(&task->settings, task->error));
}

static bool take_directory(reconstruction *run)
{
    ogmct_open_directory(run->task);
    return (is_dry(run) || ogmct_output_reserve(&run->output)) &&
           ogmct_checkpoint_open(run->task->context, &run->volume_options, &run->checkpoint) &&
           match_checkpoint(run, false);
}

/* A run that cannot fit is calibrated all the same, in silence, so that its refusal can name the
 * whole figure that it needs. */
static bool calibrate(reconstruction *run)
{
    ogmct_context *context = run->task->context;
    ogmct_observer *observer = context->observer;
    ogmct_workload work = workload_of(run);
    context->observer = ogmct_is_hopeless(&work) ? NULL : observer;
    bool is_calibrated = ogmct_calibrate(context, &run->calibration);
    context->observer = observer;
    return is_calibrated;
}

static bool plan_slabs(reconstruction *run)
{
    ogmct_workload work = workload_of(run);
    return ogmct_plan_slabs(&work, &run->checkpoint, &run->slabs) && record_choices(run) &&
           match_checkpoint(run, true);
}

static bool print_plan(reconstruction *run)
{
    ogmct_workload work = workload_of(run);
    return ogmct_print_dry_run(run->task->printout, &run->task->output, &work, &run->slabs,
                               omp_get_wtime() - run->output.summary.begun);
}

/* The calibration may have widened the image beyond what one TIFF holds, so the files are reserved
 * again. */
static bool solve_into_files(reconstruction *run)
{
    ogmct_workload work = workload_of(run);
    ogmct_checkpoint *checkpoint = &run->checkpoint;
    if (!(checkpoint->is_resumed || ogmct_check_disk(&run->task->output, &work, &run->slabs)) ||
        !ogmct_output_reserve(&run->output) ||
        !ogmct_solve_volume(&work, &run->slabs, checkpoint, ogmct_output_receiver(&run->output)))
        return false;
    ogmct_checkpoint_finish(checkpoint);
    return ogmct_output_print(&run->output, run->task->printout);
}

bool ogmct_command_run(ogmct_task *task)
{
    reconstruction run = {task};
    bool is_done = recall_settings(task) && read_settings(&run) && open_scan(&run) &&
                   take_directory(&run) && calibrate(&run) && plan_slabs(&run) &&
                   (is_dry(&run) ? print_plan(&run) : solve_into_files(&run));
    release(&run);
    return is_done;
}

static bool plan_one_piece(reconstruction *run)
{
    run->volume_options.directory = NULL;
    ogmct_workload work = workload_of(run);
    return ogmct_plan_one_piece(&work, &run->slabs);
}

static bool solve_into_memory(reconstruction *run)
{
    ogmct_task *task = run->task;
    ogmct_workload work = workload_of(run);
    ogmct_result_keeper keeper = {task->context, task->results, &run->output.summary};
    if (!ogmct_results_reserve(task->results, run->methods.solve_count, task->error) ||
        !ogmct_solve_volume(&work, &run->slabs, &run->checkpoint,
                            (ogmct_receiver){&keeper, ogmct_keep_result}))
        return false;
    ogmct_summary summary = ogmct_summary_of(task->context, keeper.summary);
    return ogmct_summary_json(task->printout, &summary, task->error);
}

/* The same steps, with no file. What cannot fit is refused both before and after the calibration.
 */
bool ogmct_command_reconstruct(ogmct_task *task)
{
    reconstruction run = {task};
    bool is_done = read_settings(&run) && open_scan(&run) && plan_one_piece(&run) &&
                   calibrate(&run) && plan_one_piece(&run) && record_choices(&run) &&
                   solve_into_memory(&run);
    release(&run);
    return is_done;
}
