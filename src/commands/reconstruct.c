/* A run that stays in memory. */
#include "base/memory.h"
#include "commands/commands.h"
#include "output/run_summary.h"
#include "volume/plan.h"
#include "volume/slab_solve.h"

typedef struct {
    ogmct_task *task;
    ogmct_lineup lineup;
    ogmct_survey survey;
    ogmct_setup setup;
    ogmct_records records;
    ogmct_totals totals;
} reconstruction;

static bool check_room(const reconstruction *run, const ogmct_slabs *whole)
{
    double results = (double)run->lineup.solve_count * ogmct_image_bytes(&run->survey.grid.kept);
    return ogmct_check_memory(
        run->task,
        ogmct_peak_bytes(&(ogmct_workload){run->task, &run->lineup, &run->survey}, whole) + results,
        "in memory a volume is solved in one piece; a run that writes files goes in slabs");
}

static bool keep_image(const reconstruction *run, ogmct_held_result *held)
{
    const ogmct_grid *grid = &run->survey.grid;
    held->image = ogmct_allocate(ogmct_image_size(&grid->kept), sizeof(float), run->task->error);
    for (size_t slice = 0; held->image && slice < ogmct_slice_count(&grid->kept); slice++)
        ogmct_grid_crop(grid,
                        run->setup.image +
                            (grid->overhang.before + slice) * ogmct_pixel_count(&grid->solved),
                        held->image + slice * ogmct_pixel_count(&grid->kept));
    return held->image != NULL;
}

static bool solve_one(reconstruction *run, size_t index)
{
    ogmct_task *task = run->task;
    const ogmct_solve *solve = &run->lineup.solves[index];
    ogmct_held_result *held = &task->results->items[index];
    ogmct_attempt attempt = {
        task,
        NULL,
        &run->setup,
        solve,
        &(ogmct_pace){.slabs = 1, .solve = index, .solves = run->lineup.solve_count},
        &(ogmct_journal){.log = &held->log, .is_in_memory = true}};
    if (!(solve->beta > 0 || ogmct_setup_begin(task, &run->setup, &run->lineup, solve->entry)) ||
        !ogmct_solve_slab(&attempt, &run->totals, &(bool){false}) || !keep_image(run, held) ||
        !ogmct_records_add(task, &run->records, &run->totals))
        return false;
    const ogmct_geometry *kept = &run->survey.grid.kept;
    ogmct_results_add(task->results, solve->label.text, run->records.results[index].stop,
                      ogmct_slice_count(kept), kept->size);
    return true;
}

static bool reconstruct(reconstruction *run)
{
    ogmct_task *task = run->task;
    ogmct_slabs whole = {&run->survey.grid, 1};
    bool is_going = ogmct_plan_lineup(task, &run->lineup) &&
                    ogmct_records_start(task, &run->lineup, &run->survey, &run->records) &&
                    ogmct_results_reserve(task->results, run->lineup.solve_count, task->error) &&
                    ogmct_survey_open(task, &run->survey) && check_room(run, &whole) &&
                    ogmct_survey_scan(task, &run->survey) && check_room(run, &whole) &&
                    ogmct_setup_load(task, &run->survey, &whole, 0, &run->setup) &&
                    ogmct_report_faults(task, &run->survey.scan,
                                        (ogmct_range){0, run->survey.scan.layout.detector.rows}) &&
                    ogmct_setup_model(task, true, NULL, &run->setup);
    for (size_t i = 0; is_going && i < run->lineup.solve_count; i++)
        is_going = solve_one(run, i);
    if (!is_going)
        return false;
    ogmct_summary summary = ogmct_summary_of(task, &run->records, &run->totals, 1);
    return ogmct_summary_json(task->printout, &summary, task->error);
}

bool ogmct_command_reconstruct(ogmct_task *task)
{
    reconstruction run = {task};
    bool is_done = reconstruct(&run);
    ogmct_setup_release(&run.setup);
    ogmct_records_release(&run.records);
    ogmct_survey_release(&run.survey);
    ogmct_lineup_release(&run.lineup);
    return is_done;
}
