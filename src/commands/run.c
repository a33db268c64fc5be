/* One reconstruction, top to bottom. */
#include "commands/commands.h"
#include "config/config.h"
#include "config/settings_diff.h"
#include "io/system/input.h"
#include "io/system/lock.h"
#include "output/dry_run.h"
#include "output/report.h"
#include "solve/solve.h"
#include "volume/volume.h"

#include <math.h>
#include <omp.h>
#include <stdlib.h>
#include <string.h>

static bool is_dry(const ogmct_run *run)
{
    return ogmct_count_of(&run->task->settings, OGMCT_RUN_DRY);
}

static bool writes(const ogmct_run *run)
{
    return !is_dry(run) && ogmct_rank(run->task->context->team) == 0;
}

/* The run writes config.ini, which must not be the user's own. */
static bool spare_config(ogmct_task *task)
{
    char *path = ogmct_output_path(task, "config", ".ini");
    bool is_spared = path && (!task->config_path || !ogmct_is_same_file(path, task->config_path) ||
                              ogmct_config_is_resolved(path) ||
                              ogmct_reject(task->error,
                                           "%s: the run would overwrite this config; rename it, or "
                                           "choose another output directory",
                                           task->config_path));
    free(path);
    return is_spared;
}

static bool reserve_outputs(const ogmct_run *run)
{
    ogmct_task *task = run->task;
    for (const ogmct_solve *solve = run->lineup.solves;
         solve < run->lineup.solves + run->lineup.solve_count; solve++)
        if (!ogmct_reserve_image(task, solve->label.text, &run->survey.grid.kept) ||
            !ogmct_reserve_output(task, solve->label.text, ".csv") ||
            (ogmct_wants_report(task) && !ogmct_reserve_output(task, solve->label.text, ".png")))
            return false;
    return ogmct_reserve_output(task, "summary", ".json") &&
           ogmct_reserve_output(task, "convergence", ".svg") &&
           ogmct_reserve_output(task, "config", ".ini") &&
           (!ogmct_wants_report(task) || ogmct_reserve_output(task, "report", ".html")) &&
           spare_config(task);
}

static bool take_directory(const ogmct_run *run, ogmct_lock *lock)
{
    ogmct_task *task = run->task;
    if (writes(run) &&
        !(reserve_outputs(run) &&
          ogmct_lock_directory(lock, ogmct_text_of(&task->settings, OGMCT_OUTPUT_DIRECTORY),
                               task->error)))
        return false;
    ogmct_team_wait(task->context->team);
    return true;
}

/* A run that cannot fit is surveyed all the same, in silence, so that its refusal can name the
 * whole figure that it needs. */
static bool survey(ogmct_run *run, const ogmct_workload *work)
{
    ogmct_task *task = run->task;
    ogmct_observer *observer = task->context->observer;
    task->context->observer = ogmct_is_hopeless(work) ? NULL : observer;
    bool is_surveyed = ogmct_survey_scan(task, &run->survey);
    task->context->observer = observer;
    return is_surveyed;
}

static bool plan_afresh(ogmct_run *run, const ogmct_workload *work)
{
    if (!ogmct_plan_slabs(work, 0, &run->slabs))
        return false;
    ogmct_ledger *ledger = &run->checkpoint.ledger;
    *ledger = (ogmct_ledger){ogmct_team_size(run->task->context->team), run->slabs.core,
                             run->survey.fingerprint, NAN};
    snprintf(ledger->kernel, sizeof ledger->kernel, "%s", run->survey.kernel->name);
    return is_dry(run) || ogmct_check_disk(work, &run->slabs);
}

static bool plan_as_before(ogmct_run *run, const ogmct_workload *work)
{
    const ogmct_checkpoint *checkpoint = &run->checkpoint;
    const char *kernel = run->survey.kernel->name;
    return ogmct_check_same_data(checkpoint, checkpoint->ledger.fingerprint,
                                 run->survey.fingerprint) &&
           ogmct_plan_slabs(work, checkpoint->ledger.core, &run->slabs) &&
           ogmct_check_same_settings(&run->task->settings, checkpoint->settings, true,
                                     run->task->error) &&
           (strcmp(checkpoint->ledger.kernel, kernel) == 0 ||
            ogmct_warn(run->task->context,
                       "the checkpoint is from the %s kernel, and this is %s, so the last digits "
                       "will differ from those of an unbroken run",
                       checkpoint->ledger.kernel, kernel));
}

/* With an L of its own, each slab would be at another stage of the same number of iterations. */
static bool share_lipschitz(ogmct_run *run)
{
    double *largest = &run->checkpoint.ledger.lipschitz_data;
    bool is_going = true, is_wanted = ogmct_is_in_turn(&run->slabs) &&
                                      run->lineup.needs_lipschitz && !run->checkpoint.settings;
    for (size_t index = 0; is_wanted && is_going && index < run->slabs.count; index++) {
        ogmct_setup setup;
        is_going = ogmct_setup_load(run->task, &run->survey, &run->slabs, index, &setup) &&
                   ogmct_setup_model(run->task, false, NULL, &setup) &&
                   ogmct_bound_lipschitz(run->task, &setup);
        *largest = fmax(*largest, setup.lipschitz_data);
        ogmct_setup_release(&setup);
    }
    return is_going;
}

static bool go_through_slabs(ogmct_run *run)
{
    ogmct_task *task = run->task;
    ogmct_pace *pace = &run->pace;
    *pace = (ogmct_pace){.slabs = task->context->team ? 1 : run->slabs.count,
                         .solves = run->lineup.solve_count};
    if (pace->slabs > 1 &&
        !ogmct_note(task->context,
                    "the volume goes in %zu slabs of %zu slices, with an overlap of %zu",
                    pace->slabs, run->slabs.core, run->slabs.overlap))
        return false;
    if (!share_lipschitz(run))
        return false;
    for (; pace->slab < pace->slabs; pace->slab++) {
        if (!ogmct_run_stage(run))
            return false;
        double left = (double)(pace->slabs - pace->slab - 1) * pace->last_slab_seconds;
        if (left > 0 && !ogmct_note(task->context, "slab %zu of %zu is done; about %s left",
                                    pace->slab + 1, pace->slabs, ogmct_describe_seconds(left).text))
            return false;
    }
    return true;
}

static bool reconstruct(ogmct_run *run, ogmct_lock *lock)
{
    ogmct_task *task = run->task;
    ogmct_workload work = {task, &run->lineup, &run->survey};
    if (!ogmct_plan_lineup(task, &run->lineup) ||
        !ogmct_records_start(task, &run->lineup, &run->survey, &run->records) ||
        !ogmct_survey_open(task, &run->survey) || !take_directory(run, lock) ||
        !ogmct_checkpoint_open(task, &run->checkpoint))
        return false;
    double begun = omp_get_wtime();
    if (!survey(run, &work) ||
        !(run->checkpoint.settings ? plan_as_before(run, &work) : plan_afresh(run, &work)))
        return false;
    if (is_dry(run))
        return ogmct_print_forecast(&work, &run->slabs, omp_get_wtime() - begun);
    /* The survey may have widened the image beyond what one TIFF holds. */
    if ((writes(run) && !reserve_outputs(run)) || !go_through_slabs(run))
        return false;
    ogmct_checkpoint_finish(&run->checkpoint);
    return ogmct_records_print(task, &run->records);
}

bool ogmct_command_run(ogmct_task *task)
{
    ogmct_run run = {.task = task};
    ogmct_lock lock = {0};
    bool is_done = reconstruct(&run, &lock);
    ogmct_lock_release(&lock);
    ogmct_checkpoint_release(&run.checkpoint);
    ogmct_records_release(&run.records);
    ogmct_survey_release(&run.survey);
    ogmct_lineup_release(&run.lineup);
    return is_done;
}
