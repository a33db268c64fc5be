/* One reconstruction, top to bottom. */
#include "io/input.h"
#include "job/commands.h"
#include "job/config.h"
#include "job/lineup.h"
#include "job/solve.h"
#include "report/convergence_plot.h"

#include <omp.h>
#include <stdlib.h>

typedef struct {
    ogmct_task *task;
    ogmct_setup setup;
    ogmct_lineup lineup;
    ogmct_curve curves[OGMCT_LONGEST_LIST];
    ogmct_result results[OGMCT_LONGEST_LIST];
    size_t finished;
    double setup_seconds;
} reconstruction;

/* The run writes config.ini, which must not be the user's own. */
static bool spare_config(ogmct_task *task)
{
    char *path = ogmct_output_path(task, "config", ".ini");
    bool is_spared = path && (!task->config_path || !ogmct_is_same_file(path, task->config_path) ||
                              ogmct_config_is_resolved(path) ||
                              ogmct_reject(task->error,
                                           "%s: the run would overwrite this config; rename it, "
                                           "or choose another output directory",
                                           task->config_path));
    free(path);
    return is_spared;
}

static bool reserve_outputs(const reconstruction *run)
{
    ogmct_task *task = run->task;
    for (size_t i = 0; i < run->lineup.count; i++)
        if (!ogmct_reserve_output(task, run->lineup.names[i].text, ".tif") ||
            !ogmct_reserve_output(task, run->lineup.names[i].text, ".csv"))
            return false;
    return ogmct_reserve_output(task, "summary", ".json") &&
           ogmct_reserve_output(task, "convergence", ".svg") &&
           ogmct_reserve_output(task, "config", ".ini") && spare_config(task);
}

static ogmct_summary summarise(const reconstruction *run)
{
    const ogmct_setup *setup = &run->setup;
    return (ogmct_summary){.version = ogmct_version(),
                           .kernel = setup->kernel->name,
                           .threads = omp_get_max_threads(),
                           .lipschitz = ogmct_setup_lipschitz(setup),
                           .lipschitz_data = setup->lipschitz_data,
                           .beta = setup->problem.penalty.beta,
                           .delta = setup->problem.penalty.potential.delta,
                           .center = setup->geometry->center,
                           .setup_passes = setup->passes,
                           .setup_seconds = run->setup_seconds,
                           .warnings = run->task->warnings,
                           .warning_count = run->task->warning_count,
                           .results = run->results,
                           .result_count = run->finished};
}

/* After each method, so that the directory describes its own images however the run ends. */
static bool write_records(const reconstruction *run)
{
    ogmct_task *task = run->task;
    ogmct_summary summary = summarise(run);
    ogmct_convergence convergence = {.curves = run->curves,
                                     .count = run->finished,
                                     .minimum = ogmct_estimate_minimum(run->curves, run->finished)};
    return ogmct_write_output(task, "config", ".ini", ogmct_config_write_resolved,
                              &task->settings) &&
           ogmct_write_output(task, "summary", ".json", ogmct_summary_json, &summary) &&
           ogmct_write_output(task, "convergence", ".svg", ogmct_convergence_plot, &convergence);
}

static bool reconstruct(reconstruction *run)
{
    ogmct_task *task = run->task;
    ogmct_lineup *lineup = &run->lineup;
    double begun = omp_get_wtime();
    if (!ogmct_plan_lineup(task, lineup) ||
        !ogmct_setup_open(task, lineup->extra_images, &run->setup) || !reserve_outputs(run) ||
        !ogmct_setup_model(task, &run->setup) ||
        (lineup->is_iterative && !ogmct_setup_bound(task, &run->setup)))
        return false;
    run->setup_seconds = omp_get_wtime() - begun;

    while (run->finished < lineup->count) {
        size_t i = run->finished++;
        run->curves[i].label = lineup->names[i].text;
        if (!ogmct_solve(task, &run->setup, lineup->plans[i], &run->curves[i], &run->results[i]) ||
            !write_records(run))
            return false;
    }
    ogmct_summary summary = summarise(run);
    ogmct_summary_table(task->printout, &summary);
    return ogmct_print_outputs(
        task, "METHOD.tif, METHOD.csv, convergence.svg, summary.json and config.ini");
}

bool ogmct_command_run(ogmct_task *task)
{
    reconstruction run = {.task = task};
    bool is_done = reconstruct(&run);
    ogmct_setup_release(&run.setup);
    ogmct_lineup_release(&run.lineup);
    for (size_t i = 0; i < run.finished; i++)
        free(run.curves[i].log.rows);
    return is_done;
}
