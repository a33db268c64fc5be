/* A quick look: the full run's calibration, a few pictures, and what that run would take. */
#include "preview/preview.h"

#include "base/memory.h"
#include "base/number.h"
#include "commands/commands.h"
#include "commands/variant.h"
#include "config/config.h"
#include "config/preview_settings.h"
#include "io/system/file.h"
#include "output/dry_run.h"
#include "output/report.h"
#include "preprocess/tally_log.h"
#include "report/config_listing.h"
#include "volume/time_left.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

_Static_assert((int)OGMCT_LONGEST_LIST <= (int)OGMCT_MOST_SWEPT, "a sweep has room for any list");

/* The passes that a scan takes, over those of its binned copy. */
#define FINER_PASSES 1.5

typedef struct {
    ogmct_task *task;
    ogmct_settings given; /* as they were before any choice, with the middle value of a sweep */
    ogmct_swept_key sweep;
    ogmct_coarseness coarseness;
    ogmct_reconstruction shown; /* the full run itself, unless that is too much work */
    double calibration_seconds;
    ogmct_variant other;
    ogmct_preview pictures;
    const char *stem;
    char *command;
    char forecast[OGMCT_MESSAGE_SIZE + 64];
} previewing;

/* A list of β is a run's own kind of sweep. */
static bool read_sweep(previewing *work)
{
    ogmct_task *task = work->task;
    const ogmct_value *betas = &task->settings.of[OGMCT_PENALTY_BETA].value;
    work->sweep = task->settings.sweep;
    if (betas->count > 1 && work->sweep.values.count > 0)
        return ogmct_reject(
            task->error, "penalty.beta and %s both have lists, but a preview sweeps only one key",
            ogmct_key_info_of(work->sweep.key)->name);
    if (betas->count > 1)
        work->sweep = (ogmct_swept_key){true, OGMCT_PENALTY_BETA, *betas};
    return (work->sweep.values.count == 0 ||
            ogmct_take_swept_value(&task->settings, &work->sweep, work->sweep.values.count / 2,
                                   task->error)) &&
           ogmct_settings_copy(&work->given, &task->settings, task->error);
}

/* The report of a finished run is worth more than a preview. */
static bool reserve_page(previewing *work)
{
    const ogmct_directory *directory = &work->task->output.directory;
    char *summary = ogmct_output_path(directory, "summary", ".json");
    if (!summary)
        return false;
    work->stem = access(summary, F_OK) == 0 ? "preview" : "report";
    free(summary);
    return ogmct_reserve_output(directory, work->stem, ".html");
}

/* Opens the full scan with no look at its frames, to thin out `settings` by its shape. */
static bool coarsen(previewing *work, ogmct_settings *settings)
{
    ogmct_error *error = work->task->error;
    ogmct_variant *full = ogmct_allocate(1, sizeof *full, error);
    if (!full)
        return false;
    bool is_done =
        ogmct_variant_begin(full, work->task, settings) &&
        ogmct_settings_set(&full->task.settings, OGMCT_PREPARE_DROP_EMPTY, "no", "", error) &&
        ogmct_open_for_preview(&full->run);
    if (is_done && work->coarseness.binning == 0)
        work->coarseness = ogmct_choose_coarseness(&full->run.calibration,
                                                   ogmct_method_to_show(&full->run.methods));
    is_done =
        is_done && (!ogmct_is_coarse(work->coarseness) ||
                    ogmct_coarsen_settings(settings, &full->run.scan, work->coarseness, error));
    ogmct_variant_release(full);
    free(full);
    return is_done;
}

static bool calibrate(previewing *work)
{
    ogmct_context *context = work->task->context;
    ogmct_reconstruction *shown = &work->shown;
    if (!coarsen(work, &work->task->settings) || !ogmct_open_for_preview(shown) ||
        !reserve_page(work) || !ogmct_calibrate(context, &shown->calibration))
        return false;
    work->calibration_seconds = omp_get_wtime() - shown->output.summary.begun;
    work->pictures.beta_factor = (double)work->coarseness.view_step;
    return ogmct_report_faults(context, &shown->calibration.loader,
                               (ogmct_range){0, shown->scan.layout.detector.rows}) &&
           ogmct_record_run_choices(shown);
}

/* With the settings as they were given, and the geometry that was found. */
static bool begin_other(previewing *work)
{
    ogmct_variant_release(&work->other);
    return ogmct_variant_begin(&work->other, work->task, &work->given) &&
           ogmct_keep_alignment(&work->other.task.settings, &work->task->settings,
                                &work->shown.calibration, work->task->error);
}

static bool add_swept_value(previewing *work, size_t index)
{
    ogmct_variant *other = &work->other;
    const char *key = ogmct_key_info_of(work->sweep.key)->name;
    if (!begin_other(work) ||
        !ogmct_take_swept_value(&other->task.settings, &work->sweep, index, work->task->error) ||
        !coarsen(work, &other->task.settings) || !ogmct_open_for_preview(&other->run) ||
        !ogmct_calibrate_variant(other, strncmp(key, "geometry.", strlen("geometry.")) == 0))
        return false;
    ogmct_phrase label = ogmct_phrase_of("%s = %s", strchr(key, '.') + 1,
                                         ogmct_exact_text(work->sweep.values.items[index]).text);
    ogmct_workload load = ogmct_workload_of(&other->run);
    return ogmct_add_to_sweep(&load, label.text, &work->pictures);
}

static bool make_pictures(previewing *work)
{
    ogmct_workload load = ogmct_workload_of(&work->shown);
    bool is_going = ogmct_make_preview(&load, &work->pictures);
    for (size_t i = 0; is_going && i < work->sweep.values.count; i++)
        is_going = add_swept_value(work, i);
    return is_going;
}

static bool spell_command(previewing *work)
{
    ogmct_task *task = work->task;
    ogmct_settings configured;
    size_t size;
    bool is_read = ogmct_settings_preset(&configured, task->error);
    configured.sweep.is_allowed = true;
    is_read = is_read && (!task->config_path ||
                          ogmct_config_read(&configured, task->config_path, task->error));
    FILE *stream = is_read ? open_memstream(&work->command, &size) : NULL;
    const char *path = task->config_path, *file = path ? ogmct_base_name(path) : "";
    ogmct_phrase example = ogmct_phrase_of("%.*s", (int)strcspn(file, "."), file);
    if (stream)
        ogmct_config_write_command(stream, &work->given,
                                   path && ogmct_is_example(path) ? example.text : path,
                                   &configured);
    ogmct_settings_release(&configured);
    return is_read && ((stream && fclose(stream) == 0) || ogmct_fail(task->error, "out of memory"));
}

static bool plan_full_run(previewing *work, ogmct_reconstruction *full)
{
    if (full != &work->shown &&
        !(begin_other(work) &&
          ogmct_scale_up_choices(&work->other.task.settings, &work->task->settings,
                                 work->coarseness, work->task->error) &&
          ogmct_open_for_preview(full) && ogmct_calibrate_variant(&work->other, false)))
        return false;
    ogmct_workload load = ogmct_workload_of(full);
    return ogmct_plan_slabs(&load, &full->checkpoint, &full->slabs);
}

/* A run that would be refused does not keep its preview from being seen. */
static bool forecast_run(previewing *work)
{
    ogmct_task *task = work->task;
    ogmct_reconstruction *full =
        ogmct_is_coarse(work->coarseness) ? &work->other.run : &work->shown;
    if (!plan_full_run(work, full)) {
        snprintf(work->forecast, sizeof work->forecast, "The full run would be refused: %s.",
                 task->error->message);
        return task->error->is_input && ogmct_warn(task->context, "%s", work->forecast);
    }
    ogmct_workload load = ogmct_workload_of(full);
    double passes = work->pictures.passes * (ogmct_is_coarse(work->coarseness) ? FINER_PASSES : 1);
    ogmct_forecast found;
    if (!ogmct_forecast_run(&task->output, &load, &full->slabs, passes, &found))
        return false;
    snprintf(work->forecast, sizeof work->forecast,
             "The full run takes about %s and %.0f MiB of memory, and writes %.0f MiB of images.",
             ogmct_describe_seconds(work->calibration_seconds + found.seconds).text,
             ceil(found.memory / OGMCT_MEBIBYTE), ceil(found.images / OGMCT_MEBIBYTE));
    return true;
}

static void describe_look(const previewing *work, char *text, size_t size)
{
    const ogmct_layout *layout = &work->shown.calibration.loader.layout;
    bool is_volume = work->pictures.volume, is_stack = !is_volume && layout->geometry.rows > 1,
         was_sampled = ogmct_skips_rows(&work->shown.scan) ||
                       (work->shown.scan.frames.projections && ogmct_is_coarse(work->coarseness));
    ogmct_coarseness coarseness = work->coarseness;
    ogmct_phrase thinned = ogmct_phrase_of(
        " It is binned %zu times, from 1 in %zu of the views, and has no mask from a file%s.",
        coarseness.binning, coarseness.view_step, is_volume ? " and no removal of rings" : "");
    snprintf(
        text, size, "This is a preview.%s%s%s", ogmct_is_coarse(coarseness) ? thinned.text : "",
        is_stack ? " Each slice is solved by itself, so the full run's will be a little smoother."
                 : "",
        was_sampled ? " The geometry was searched in only some of the data, so the full run may "
                      "find it more exactly."
                    : "");
}

static bool write_page(previewing *work)
{
    ogmct_task *task = work->task;
    ogmct_run_summary *run = &work->shown.output.summary;
    run->figures[run->count++].beta = work->shown.calibration.penalty.beta;
    run->least_data_term = work->pictures.data_term * work->shown.calibration.noise_cost;
    ogmct_summary summary = ogmct_summary_of(task->context, run);
    char caveat[OGMCT_MESSAGE_SIZE];
    describe_look(work, caveat, sizeof caveat);
    ogmct_picture shifts;
    bool is_written =
        ogmct_picture_shifts(&work->shown.calibration.loader.layout.shifts, &shifts, task->error) &&
        ogmct_write_preview(&task->output.directory, work->stem, &work->pictures,
                            &work->shown.calibration, ogmct_key_info_of(work->sweep.key)->name,
                            (ogmct_page){.title = task->config_path
                                                      ? ogmct_base_name(task->config_path)
                                                      : "Preview",
                                         .unit = task->output.unit,
                                         .summary = &summary,
                                         .settings = &task->settings,
                                         .shifts = shifts.columns ? &shifts : NULL,
                                         .caveat = caveat,
                                         .forecast = work->forecast,
                                         .command = work->command});
    free(shifts.values);
    return is_written;
}

static bool print_ending(const previewing *work)
{
    const ogmct_task *task = work->task;
    if (!ogmct_print_outputs(&task->output.directory, task->printout,
                             ogmct_phrase_of("%s.html", work->stem).text))
        return false;
    fprintf(task->printout, "%s\n    %s\n", work->forecast, work->command);
    return true;
}

bool ogmct_command_preview(ogmct_task *task)
{
    previewing *work = ogmct_allocate(1, sizeof *work, task->error);
    if (!work)
        return false;
    work->task = work->shown.task = task;
    bool is_done = read_sweep(work) && calibrate(work) && make_pictures(work) &&
                   spell_command(work) && forecast_run(work) && write_page(work) &&
                   print_ending(work);
    ogmct_variant_release(&work->other);
    ogmct_preview_release(&work->pictures);
    ogmct_reconstruction_release(&work->shown);
    ogmct_settings_release(&work->given);
    free(work->command);
    free(work);
    return is_done;
}
