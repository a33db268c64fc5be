/* One reconstruction, top to bottom. */
#include "base/memory.h"
#include "base/number.h"
#include "io/input.h"
#include "job/commands.h"
#include "job/config.h"
#include "job/records.h"
#include "job/solve.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    ogmct_task *task;
    ogmct_lineup lineup;
    ogmct_setup setup;
    ogmct_value betas; /* more than one make a sweep */
    ogmct_records records;
    float *image;
} reconstruction;

static size_t solves_of(const reconstruction *run, const ogmct_entry *entry)
{
    return run->betas.count > 1 && !entry->is_direct ? run->betas.count : 1;
}

/* What names the files of one solve. */
static ogmct_phrase label_of(const reconstruction *run, const ogmct_entry *entry, size_t solve)
{
    ogmct_phrase label = entry->name;
    if (solves_of(run, entry) > 1)
        snprintf(label.text, sizeof label.text, "%s.beta-%s", entry->name.text,
                 ogmct_exact_text(run->betas.items[solve]).text);
    return label;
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

static bool reserve_outputs(const reconstruction *run)
{
    ogmct_task *task = run->task;
    for (const ogmct_entry *entry = run->lineup.entries;
         entry < run->lineup.entries + run->lineup.count; entry++)
        for (size_t solve = 0; solve < solves_of(run, entry); solve++)
            if (!ogmct_reserve_output(task, label_of(run, entry, solve).text, ".tif") ||
                !ogmct_reserve_output(task, label_of(run, entry, solve).text, ".csv"))
                return false;
    return ogmct_reserve_output(task, "summary", ".json") &&
           ogmct_reserve_output(task, "convergence", ".svg") &&
           ogmct_reserve_output(task, "config", ".ini") && spare_config(task);
}

/* In a sweep, each β starts from the image of the one before. */
static bool run_method(reconstruction *run, const ogmct_entry *entry)
{
    ogmct_setup *setup = &run->setup;
    memcpy(run->image, entry->is_direct ? setup->fbp : ogmct_setup_start(setup),
           ogmct_image_size(setup->geometry) * sizeof(float));
    for (size_t solve = 0; solve < solves_of(run, entry); solve++) {
        if (run->betas.count > 1)
            setup->problem.penalty.beta = run->betas.items[solve];
        ogmct_record *record = ogmct_records_begin(&run->records, label_of(run, entry, solve));
        /* Written after each, so that the directory describes its own images however the run ends.
         */
        if (!ogmct_solve(run->task, setup, entry, run->image, record) ||
            !ogmct_records_write(run->task, &run->records, setup,
                                 solves_of(run, entry) > 1 ? run->image : NULL))
            return false;
    }
    return true;
}

static bool reconstruct(reconstruction *run)
{
    ogmct_task *task = run->task;
    run->betas = task->settings.of[OGMCT_PENALTY_BETA].value;
    if (!ogmct_plan_lineup(task, &run->lineup) ||
        !ogmct_records_start(task, run->lineup.count * (run->betas.count + 1), &run->records) ||
        !ogmct_setup_open(task, run->lineup.appetite, &run->setup) || !reserve_outputs(run) ||
        !ogmct_setup_model(task, &run->setup))
        return false;
    run->image = ogmct_allocate(ogmct_image_size(run->setup.geometry), sizeof(float), task->error);
    for (size_t i = 0; i < run->lineup.count; i++)
        if (!run->image || !run_method(run, &run->lineup.entries[i]))
            return false;
    return ogmct_records_print(task, &run->records);
}

bool ogmct_command_run(ogmct_task *task)
{
    reconstruction run = {.task = task};
    bool is_done = reconstruct(&run);
    free(run.image);
    ogmct_records_release(&run.records);
    ogmct_setup_release(&run.setup);
    ogmct_lineup_release(&run.lineup);
    return is_done;
}
