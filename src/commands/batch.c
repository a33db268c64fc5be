/* Several scans under one config. The widest goes first, on a grid that holds them all, and gives
 * the others that and its strength. Integers share a range that holds them all, so a scan that
 * widens it puts those before out of date; they are written again from their checkpoints, which
 * stay until the end. */
#include "base/memory.h"
#include "base/utf8.h"
#include "commands/commands.h"
#include "commands/run.h"
#include "commands/variant.h"
#include "config/batch_settings.h"
#include "config/settings_diff.h"
#include "io/arrays/file_list.h"
#include "io/locator.h"
#include "io/system/file.h"
#include "output/batch_output.h"
#include "output/image_writer.h"

#include <stdlib.h>
#include <unistd.h>

/* Of a range, added at an end that has to move, so that noise alone does not move it again. */
#define HEADROOM 0.05
/* A scan that is so many times as wide goes before the one that is listed first. */
#define CLEARLY_WIDER 1.05

typedef struct {
    ogmct_task *task;
    const char **scans;
    bool has_scan_config; /* which then speaks only for itself */
    bool is_dry, resumes;
    bool shares_range;
    uint32_t stamp; /* of the settings */
    ogmct_batch_output output;
    ogmct_shared_choices shared; /* all zeros until a scan has finished */
    ogmct_shared_choices *grids; /* that each scan would have by itself */
    ogmct_interval range;
    bool has_failed_running; /* and not only on bad input */
} batch;

/* One scan's run. */
typedef struct {
    batch *all;
    size_t index;
    bool is_rewrite; /* of which the user has heard all before */
    ogmct_shared_choices given;
    ogmct_variant variant;
} scan_turn;

static bool has_choices(const batch *all)
{
    return *all->shared.unit.text != '\0';
}

static int pass_on(void *self, const ogmct_event *event)
{
    const scan_turn *turn = self;
    if (turn->is_rewrite && event->kind != OGMCT_EVENT_PROGRESS)
        return turn->all->task->context->is_cancelled;
    char text[OGMCT_MESSAGE_SIZE];
    snprintf(text, sizeof text, "%s: %s", turn->all->output.rows[turn->index].name, event->text);
    ogmct_make_printable(text);
    ogmct_event named = *event;
    named.text = text;
    return !ogmct_announce(turn->all->task->context, &named);
}

static bool begin_turn(scan_turn *turn, bool resumes)
{
    const batch *all = turn->all;
    ogmct_variant *variant = &turn->variant;
    const char *scan = all->scans[turn->index], *folder = all->output.folders[turn->index];
    if (!ogmct_variant_begin(variant, all->task, &all->task->settings))
        return false;
    variant->context = (ogmct_context){all->task->error, all->task->context->team, pass_on, turn};
    variant->task.config_path = all->has_scan_config ? scan : all->task->config_path;
    variant->task.operands = all->scans;
    variant->task.operand_count = all->output.count;
    variant->task.printout = all->task->printout;
    if (ogmct_is_series(scan) && ogmct_is_input(&(ogmct_directory){.inputs = {{"", scan}}}, folder))
        return ogmct_reject(
            all->task->error,
            "its results would go among its frames, in %s; choose another output directory",
            folder);
    return ogmct_settle_scan(&variant->task.settings, scan, folder, resumes, &turn->given,
                             all->task->error);
}

static ogmct_shared_choices grid_of(ogmct_reconstruction *run, const ogmct_geometry *image)
{
    ogmct_open_directory(run->task);
    return ogmct_grid_choices(&run->task->settings, image, run->task->output.unit);
}

static bool check_unit(scan_turn *turn)
{
    ogmct_reconstruction *run = &turn->variant.run;
    ogmct_phrase own = grid_of(run, &run->scan.layout.geometry).unit,
                 first = turn->all->shared.unit;
    return strcmp(own.text, first.text) == 0 ||
           ogmct_reject(run->task->error,
                        "its lengths are in %s, but the batch's grid is in %s; give "
                        "geometry.pitch and geometry.unit, or run it by itself",
                        own.text, first.text);
}

/* A scan that is written again makes its choices again too, or its summary and its report would not
 * say what was found. */
static bool open_scan(scan_turn *turn)
{
    ogmct_reconstruction *run = &turn->variant.run;
    return (turn->is_rewrite || ogmct_recall_settings(run->task)) && ogmct_read_run_settings(run) &&
           ogmct_open_run_scan(run) && (!has_choices(turn->all) || check_unit(turn));
}

static ogmct_interval widened(ogmct_interval range, ogmct_interval values)
{
    double low = fmin(range.low, values.low), high = fmax(range.high, values.high),
           room = HEADROOM * (high > low ? high - low : fmax(fabs(low), 1e-18));
    return (ogmct_interval){low < range.low ? low - room : low,
                            high > range.high ? high + room : high};
}

static bool take(void *self, const ogmct_solution *solution)
{
    scan_turn *turn = self;
    batch *all = turn->all;
    ogmct_task *task = &turn->variant.task;
    ogmct_receiver files = ogmct_output_receiver(&turn->variant.run.output);
    if (!all->shares_range)
        return files.take(files.self, solution);
    task->output.range = all->range =
        widened(all->range, ogmct_written_extremes(&task->output, solution->totals));
    if (solution->solve == turn->variant.run.methods.solves)
        all->output.records[turn->index].range = all->range;
    return ogmct_record_range(&task->settings, all->range, task->error) &&
           files.take(files.self, solution);
}

static void take_unfinished(void *self, ogmct_solved_image *image)
{
    ogmct_receiver files = ogmct_output_receiver(&((scan_turn *)self)->variant.run.output);
    files.take_unfinished(files.self, image);
}

/* The checkpoint outlasts the record's saving, so that no moment has neither. */
static bool solve(scan_turn *turn, const ogmct_shared_choices *shared)
{
    batch *all = turn->all;
    ogmct_reconstruction *run = &turn->variant.run;
    ogmct_scan_record *record = &all->output.records[turn->index];
    record->shared = *shared;
    run->task->output.title = all->output.rows[turn->index].name;
    run->volume_options.keeps_solutions = all->shares_range;
    if (!ogmct_solve_into_files(run, (ogmct_receiver){turn, take, take_unfinished}) ||
        !ogmct_agree(run->task->context,
                     ogmct_rank(run->task->context->team) > 0 ||
                         ogmct_save_scan_record(&run->output, &all->task->output, record)))
        return false;
    if (!all->shares_range)
        ogmct_checkpoint_finish(&run->checkpoint);
    return true;
}

static bool print_plan(scan_turn *turn)
{
    ogmct_phrase name = ogmct_phrase_of("%s", turn->all->output.rows[turn->index].name);
    ogmct_make_printable(name.text);
    fprintf(turn->all->task->printout, "%sscan     %s\n", has_choices(turn->all) ? "\n" : "",
            name.text);
    return ogmct_print_plan(&turn->variant.run);
}

static bool carry_out(scan_turn *turn, bool resumes)
{
    batch *all = turn->all;
    ogmct_reconstruction *run = &turn->variant.run;
    if (!begin_turn(turn, resumes) || !open_scan(turn) || !ogmct_plan_run(run))
        return false;
    ogmct_shared_choices own = grid_of(run, &run->calibration.grid.kept);
    ogmct_describe_shared(&run->task->settings, &own);
    ogmct_shared_choices shared = has_choices(all) ? all->shared : own;
    if ((own.width > shared.width || (own.height > shared.height && shared.height > 0)) &&
        !ogmct_warn(run->task->context,
                    "it sees more than the batch's grid holds, so its image is larger than the "
                    "others'; to make them alike, set image.size and image.slices"))
        return false;
    if (!(all->is_dry ? print_plan(turn) : solve(turn, &shared)))
        return false;
    all->shared = shared;
    return true;
}

/* Says in `was_resumed` whether it went on from a checkpoint. */
static bool take_turn(scan_turn *turn, bool resumes, bool *was_resumed)
{
    ogmct_context *context = turn->all->task->context;
    bool is_done = carry_out(turn, resumes);
    *was_resumed = turn->variant.run.checkpoint.is_resumed;
    ogmct_cite_origin(&turn->variant.task.settings, context->error);
    ogmct_variant_release(&turn->variant);
    is_done = ogmct_regroup(context, is_done);
    context->is_cancelled = ogmct_team_any(context->team, context->is_cancelled);
    return is_done;
}

static bool note_failure(batch *all, ogmct_batch_row *row)
{
    ogmct_error *error = all->task->error;
    all->has_failed_running |= !error->is_input;
    row->failure = ogmct_format(error, "%s", error->message);
    return row->failure && ogmct_warn(all->task->context, "%s failed: %s", row->name, row->failure);
}

/* The first scan's grid is made to hold all the others, as far as their files tell. */
static ogmct_shared_choices choices_for(const batch *all, size_t index)
{
    return has_choices(all) ? all->shared
                            : ogmct_grid_for_all(all->grids, all->output.count, index);
}

/* A scan that fails is only noted: it returns false if the batch cannot go on. The batch's settings
 * have been checked, so a checkpoint that is refused is an older one, or of a file since mended. */
static bool run_scan(batch *all, size_t index, bool is_rewrite)
{
    ogmct_context *context = all->task->context;
    ogmct_batch_row *row = &all->output.rows[index];
    ogmct_scan_record *record = &all->output.records[index];
    scan_turn *turn = ogmct_allocate(1, sizeof *turn, context->error);
    if (!turn)
        return false;
    *turn = (scan_turn){all, index, is_rewrite, choices_for(all, index)};
    *record = (ogmct_scan_record){ogmct_stamp_scan(all->stamp, row->scan)};
    bool was_resumed, is_done = take_turn(turn, all->resumes || is_rewrite, &was_resumed);
    if (!is_done && !context->is_cancelled &&
        ogmct_team_any(context->team, was_resumed && context->error->is_input)) {
        ogmct_warn(context, "%s starts again: %s", row->name, context->error->message);
        is_done = take_turn(turn, false, &was_resumed);
    }
    free(turn);
    row->facts = is_done ? &record->facts : NULL;
    if (context->is_cancelled)
        ogmct_error_prefix(context->error, "%s: ", row->name);
    return !context->is_cancelled && (is_done || note_failure(all, row));
}

static bool go_on_to(batch *all, size_t index, bool is_rewrite)
{
    ogmct_context *context = all->task->context;
    ogmct_note(context, "scan %zu of %zu: %s%s", index + 1, all->output.count, all->scans[index],
               is_rewrite ? " is written again, in the range of them all" : "");
    context->is_cancelled = ogmct_team_any(context->team, context->is_cancelled);
    if (context->is_cancelled)
        return ogmct_fail(context->error, "interrupted; --resume goes on with %s",
                          all->scans[index]);
    return (all->is_dry || ogmct_batch_output_update(&all->output)) &&
           run_scan(all, index, is_rewrite);
}

static bool is_out_of_range(const batch *all, size_t index)
{
    ogmct_interval own = all->output.records[index].range;
    return all->shares_range && all->output.rows[index].facts &&
           (own.low != all->range.low || own.high != all->range.high);
}

/* All zeros for a scan that does not open; it says why in its own turn. */
static ogmct_shared_choices peek_at_grid(batch *all, size_t index)
{
    ogmct_error *error = all->task->error;
    scan_turn *turn = ogmct_allocate(1, sizeof *turn, error);
    ogmct_shared_choices grid = {0};
    if (!turn)
        return grid;
    *turn = (scan_turn){all, index, .is_rewrite = true};
    bool is_open = begin_turn(turn, false) && open_scan(turn);
    if (ogmct_regroup(all->task->context, is_open))
        grid = grid_of(&turn->variant.run, &turn->variant.run.scan.layout.geometry);
    ogmct_variant_release(&turn->variant);
    free(turn);
    return grid;
}

/* Returns the first that no other in its unit clearly exceeds in width. */
static size_t peek_at_scans(batch *all)
{
    ogmct_context *context = all->task->context;
    size_t widest = 0;
    for (size_t i = 0; i < all->output.count && !context->is_cancelled; i++) {
        const ogmct_shared_choices *own = &all->grids[i], *most = &all->grids[widest];
        all->grids[i] = peek_at_grid(all, i);
        if (own->width > CLEARLY_WIDER * most->width &&
            (most->width == 0 || strcmp(own->unit.text, most->unit.text) == 0))
            widest = i;
        context->is_cancelled = ogmct_team_any(context->team, context->is_cancelled);
    }
    return widest;
}

static bool run_scans(batch *all)
{
    all->grids = ogmct_allocate(all->output.count, sizeof *all->grids, all->task->error);
    if (!all->grids)
        return false;
    size_t widest = peek_at_scans(all);
    if (!has_choices(all) && !go_on_to(all, widest, false))
        return false;
    for (size_t i = 0; i < all->output.count; i++)
        if (!all->output.rows[i].facts && !all->output.rows[i].failure && !go_on_to(all, i, false))
            return false;
    for (size_t i = 0; i < all->output.count; i++)
        if (is_out_of_range(all, i) && !go_on_to(all, i, true))
            return false;
    return true;
}

static bool is_same_choice(const ogmct_shared_choices *a, const ogmct_shared_choices *b)
{
    return memcmp(a->values, b->values, sizeof a->values) == 0;
}

/* A record with other choices than the first one's is that of an earlier batch. */
static bool recall_scans(batch *all)
{
    ogmct_batch_output *output = &all->output;
    size_t finished = 0;
    for (size_t i = 0; i < output->count; i++) {
        ogmct_scan_record *record = &output->records[i];
        bool is_finished =
            ogmct_recall_scan_record(output->folders[i],
                                     ogmct_stamp_scan(all->stamp, all->scans[i]), record) &&
            (!has_choices(all) || is_same_choice(&record->shared, &all->shared));
        if (ogmct_team_any(output->context->team, !is_finished))
            continue;
        finished++;
        output->rows[i].facts = &record->facts;
        all->shared = record->shared;
        all->range = (ogmct_interval){fmin(all->range.low, record->range.low),
                                      fmax(all->range.high, record->range.high)};
    }
    return ogmct_note(output->context, "%zu of %zu scans are finished already", finished,
                      output->count);
}

static uint32_t stamp_settings(const char *settings, const ogmct_output_options *options)
{
    ogmct_phrase form =
        ogmct_phrase_of("%d %d %d %d %a %a %a %s", options->format, options->has_integers,
                        options->integer_type, options->has_report, options->range.low,
                        options->range.high, options->water, options->unit);
    return ogmct_checksum(ogmct_checksum(0, settings, strlen(settings)), form.text,
                          strlen(form.text));
}

static bool match_earlier(const batch *all)
{
    const ogmct_task *task = all->task;
    char *earlier = ogmct_unfinished_batch_settings(&all->output);
    bool is_matched =
        !earlier ||
        (all->resumes ? ogmct_check_same_settings(&task->settings, earlier, true, task->error)
                      : ogmct_warn(task->context,
                                   "%s holds an unfinished batch, which this one will replace; to "
                                   "go on with it, stop now and add --resume",
                                   task->output.directory.path));
    free(earlier);
    return is_matched;
}

static bool take_directory(batch *all)
{
    const ogmct_task *task = all->task;
    char *settings = ogmct_describe_settings(&task->settings, task->error);
    all->stamp = settings ? stamp_settings(settings, &task->output) : 0;
    bool is_taken = settings && match_earlier(all);
    ogmct_team_wait(task->context->team);
    is_taken = is_taken && (all->is_dry || ogmct_batch_output_reserve(&all->output, settings)) &&
               (!all->resumes || recall_scans(all));
    free(settings);
    return is_taken;
}

/* A scan's file in the config's place is the first scan, so that a pattern alone makes a batch. */
static bool list_scans(batch *all)
{
    ogmct_task *task = all->task;
    all->has_scan_config = ogmct_is_scan_config(&task->settings, task->config_path);
    bool adds_config = all->has_scan_config, is_any_there = adds_config;
    for (size_t i = 0; i < task->operand_count; i++) {
        const char *scan = task->operands[i];
        adds_config = adds_config && !ogmct_is_same_file(scan, task->config_path);
        is_any_there |= ogmct_is_series(scan) || access(ogmct_locate(scan).file, F_OK) == 0;
    }
    if (!is_any_there)
        return ogmct_reject(task->error,
                            "%s: there is no such scan; usage: ogmct run CONFIG [SCAN]...",
                            task->operands[0]);
    all->scans = ogmct_allocate(task->operand_count + 1, sizeof *all->scans, task->error);
    if (!all->scans)
        return false;
    all->scans[0] = task->config_path;
    memcpy((void *)(all->scans + adds_config), (const void *)task->operands,
           task->operand_count * sizeof *all->scans);
    task->operands = all->scans;
    task->operand_count += adds_config;
    return true;
}

static bool start(batch *all)
{
    ogmct_task *task = all->task;
    if (!list_scans(all) ||
        !ogmct_forget_findings(task->context, &task->settings, task->config_path))
        return false;
    ogmct_open_directory(task);
    all->is_dry = ogmct_count_of(&task->settings, OGMCT_RUN_DRY);
    all->resumes = ogmct_count_of(&task->settings, OGMCT_RUN_RESUME);
    all->shares_range =
        task->output.has_integers && !ogmct_has_range(&task->output) && !all->is_dry;
    return ogmct_batch_output_start(&all->output) && take_directory(all);
}

static void remove_checkpoints(const batch *all)
{
    for (size_t i = 0; !all->is_dry && i < all->output.count; i++)
        if (all->output.rows[i].facts)
            ogmct_checkpoint_finish(&(ogmct_checkpoint){
                all->task->context, &(ogmct_volume_options){all->output.folders[i]}});
}

static bool conclude(const batch *all)
{
    const ogmct_batch_output *output = &all->output;
    const ogmct_batch_row *first = NULL;
    size_t failed = 0;
    for (size_t i = 0; i < output->count; i++)
        if (output->rows[i].failure && failed++ == 0)
            first = &output->rows[i];
    remove_checkpoints(all);
    if (!all->is_dry && !(ogmct_batch_output_finish(output, !first) &&
                          ogmct_batch_output_print(output, all->task->printout)))
        return false;
    if (first)
        ogmct_error_set(all->task->error, !all->has_failed_running,
                        "%zu of %zu scans failed, %s%s: %s", failed, output->count,
                        failed > 1 ? "first " : "", first->name, first->failure);
    return !first;
}

bool ogmct_command_batch(ogmct_task *task)
{
    batch all = {task, .output = {task->context, &task->output}, .range = {INFINITY, -INFINITY}};
    bool is_done = start(&all) && run_scans(&all) && conclude(&all);
    ogmct_batch_output_release(&all.output);
    free((void *)all.scans);
    free(all.grids);
    return is_done;
}
