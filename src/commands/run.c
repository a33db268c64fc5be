/* A reconstruction: settings, scan, calibration, problem, image, files. */
#include "commands/run.h"

#include "commands/commands.h"
#include "config/settings_diff.h"
#include "output/dry_run.h"
#include "volume/device_choice.h"
#include "volume/migration.h"

#include <omp.h>
#include <stdlib.h>

bool ogmct_recall_settings(ogmct_task *task)
{
    ogmct_volume_options options = ogmct_volume_options_of(&task->settings);
    char *earlier = ogmct_resumed_settings(&options);
    bool is_recalled =
        !earlier || ogmct_adopt_earlier_choices(&task->settings, earlier,
                                                ogmct_resumed_shifts(&options).text, task->error);
    free(earlier);
    return is_recalled;
}

static bool is_dry(const ogmct_reconstruction *run)
{
    return ogmct_count_of(&run->task->settings, OGMCT_RUN_DRY);
}

/* Before the choices are recorded, only the settings that the user has fixed can be compared. */
static bool match_checkpoint(ogmct_reconstruction *run, bool are_recorded)
{
    ogmct_task *task = run->task;
    ogmct_checkpoint *checkpoint = &run->checkpoint;
    checkpoint->shifts = &run->calibration.loader.layout.shifts;
    if (checkpoint->is_resumed)
        return ogmct_check_same_settings(&task->settings, checkpoint->settings, are_recorded,
                                         task->error);
    return !are_recorded ||
           (checkpoint->settings = ogmct_describe_settings(&task->settings, task->error));
}

static bool take_directory(ogmct_reconstruction *run)
{
    ogmct_open_directory(run->task);
    return (is_dry(run) || ogmct_output_reserve(&run->output)) &&
           ogmct_checkpoint_open(run->task->context, &run->volume_options, &run->checkpoint) &&
           match_checkpoint(run, false);
}

/* A run that cannot fit is calibrated all the same if there is room for that, in silence, so that
 * its refusal can name the whole figure that it needs. */
static bool calibrate(ogmct_reconstruction *run)
{
    ogmct_context *context = run->task->context;
    ogmct_observer *observer = context->observer;
    ogmct_workload work = ogmct_workload_of(run);
    run->calibration_options.solves_whole =
        run->checkpoint.is_resumed && ogmct_is_old_format(run->checkpoint.version);
    if (!ogmct_open_asked_device(&work))
        return false;
    context->observer = ogmct_is_hopeless(&work) ? NULL : observer;
    bool is_calibrated =
        ogmct_check_calibration_fits(&work) && ogmct_calibrate(context, &run->calibration);
    work = ogmct_workload_of(run);
    is_calibrated = is_calibrated && ogmct_choose_device(&work);
    context->observer = observer;
    return is_calibrated;
}

static bool plan_slabs(ogmct_reconstruction *run)
{
    ogmct_workload work = ogmct_workload_of(run);
    return ogmct_plan_slabs(&work, &run->checkpoint, &run->slabs) &&
           ogmct_record_run_choices(run) && match_checkpoint(run, true);
}

bool ogmct_plan_run(ogmct_reconstruction *run)
{
    return take_directory(run) && calibrate(run) && plan_slabs(run);
}

bool ogmct_print_plan(ogmct_reconstruction *run)
{
    ogmct_workload work = ogmct_workload_of(run);
    return ogmct_print_dry_run(run->task->printout, &run->task->output, &work, &run->slabs,
                               omp_get_wtime() - run->output.summary.begun);
}

/* The calibration may have widened the image beyond what one TIFF holds, so the files are reserved
 * again. */
bool ogmct_solve_into_files(ogmct_reconstruction *run, ogmct_receiver receiver)
{
    ogmct_workload work = ogmct_workload_of(run);
    return (run->checkpoint.is_resumed ||
            ogmct_check_disk(&run->task->output, &work, &run->slabs)) &&
           ogmct_output_reserve(&run->output) &&
           ogmct_solve_volume(&work, &run->slabs, &run->checkpoint, receiver);
}

static bool finish(ogmct_reconstruction *run)
{
    if (!ogmct_solve_into_files(run, ogmct_output_receiver(&run->output)))
        return false;
    ogmct_checkpoint_finish(&run->checkpoint);
    return ogmct_output_print(&run->output, run->task->printout);
}

bool ogmct_command_run(ogmct_task *task)
{
    ogmct_reconstruction run = {task};
    bool is_done = ogmct_recall_settings(task) && ogmct_read_run_settings(&run) &&
                   ogmct_open_run_scan(&run) && ogmct_plan_run(&run) &&
                   (is_dry(&run) ? ogmct_print_plan(&run) : finish(&run));
    ogmct_reconstruction_release(&run);
    return is_done;
}

static bool plan_one_piece(ogmct_reconstruction *run)
{
    run->volume_options.directory = NULL;
    ogmct_workload work = ogmct_workload_of(run);
    return ogmct_plan_one_piece(&work, &run->slabs);
}

static bool solve_into_memory(ogmct_reconstruction *run)
{
    ogmct_task *task = run->task;
    ogmct_workload work = ogmct_workload_of(run);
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
    ogmct_reconstruction run = {task};
    bool is_done = ogmct_read_run_settings(&run) && ogmct_open_run_scan(&run) &&
                   plan_one_piece(&run) && calibrate(&run) && plan_one_piece(&run) &&
                   ogmct_record_run_choices(&run) && solve_into_memory(&run);
    ogmct_reconstruction_release(&run);
    return is_done;
}
