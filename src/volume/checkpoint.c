#include "volume/checkpoint.h"

#include "base/memory.h"
#include "io/system/output.h"
#include "volume/migration.h"

#include <limits.h>
#include <omp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef ogmct_checkpoint_path file_path;

OGMCT_PRINTF(2, 3)
static file_path path_in(const ogmct_checkpoint *checkpoint, const char *format, ...)
{
    char name[NAME_MAX + 1];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(name, sizeof name, format, arguments);
    va_end(arguments);
    file_path path;
    snprintf(path.text, sizeof path.text, "%s/checkpoint%s", checkpoint->options->directory, name);
    return path;
}

static file_path plan_path(const ogmct_checkpoint *checkpoint)
{
    return path_in(checkpoint, "/plan.ckpt");
}

static file_path part_path(const ogmct_checkpoint *checkpoint, const char *label, size_t slab)
{
    return path_in(checkpoint, "/%s.slab-%zu.ckpt", label, slab + 1);
}

/* A state is the next one until every member has written it. */
static file_path state_path(const ogmct_checkpoint *checkpoint, bool is_next)
{
    return path_in(checkpoint, "/state-%zu%s.ckpt", ogmct_rank(checkpoint->context->team),
                   is_next ? ".next" : "");
}

static bool exists(file_path path)
{
    return access(path.text, F_OK) == 0;
}

static bool read_plan(ogmct_checkpoint *checkpoint, ogmct_error *error)
{
    ogmct_archive archive;
    bool is_read = ogmct_archive_open(&archive, plan_path(checkpoint).text, error) &&
                   ogmct_archive_transfer(&archive, &checkpoint->ledger,
                                          ogmct_is_old_format(archive.version)
                                              ? offsetof(ogmct_ledger, is_lean)
                                              : sizeof checkpoint->ledger,
                                          error);
    size_t length = archive.size - archive.position;
    checkpoint->settings = is_read ? ogmct_allocate(length + 1, 1, error) : NULL;
    is_read = checkpoint->settings &&
              ogmct_archive_transfer(&archive, checkpoint->settings, length, error);
    checkpoint->ledger.kernel[sizeof checkpoint->ledger.kernel - 1] = '\0';
    checkpoint->version = archive.version;
    ogmct_archive_close(&archive);
    if (!is_read || !ogmct_is_old_format(checkpoint->version))
        return is_read;
    char *old = checkpoint->settings;
    checkpoint->settings = ogmct_migrate_settings(checkpoint->version, old, error);
    free(old);
    return checkpoint->settings != NULL;
}

bool ogmct_checkpoint_open(ogmct_context *context, const ogmct_volume_options *options,
                           ogmct_checkpoint *checkpoint)
{
    *checkpoint = (ogmct_checkpoint){context, options, .saved_at = omp_get_wtime()};
    bool is_there = ogmct_team_any(context->team, exists(plan_path(checkpoint)));
    if (!options->resumes)
        return !is_there || ogmct_warn(context,
                                       "%s holds an unfinished run, which this one will replace; "
                                       "to go on with it, stop now and add --resume",
                                       path_in(checkpoint, "/").text);
    if (!is_there)
        return ogmct_note(context,
                          "there is no checkpoint in %s, so the run starts from the beginning",
                          options->directory);
    checkpoint->is_claimed = checkpoint->is_resumed = true;
    return read_plan(checkpoint, context->error) &&
           (!ogmct_is_old_format(checkpoint->version) ||
            ogmct_warn(context,
                       "the checkpoint is from an earlier release. Its finished slabs stay as that "
                       "made them, and it cannot be checked that the input is still the same")) &&
           (checkpoint->ledger.ranks == ogmct_team_size(context->team) ||
            ogmct_reject(context->error,
                         "the checkpoint was made with other settings: it had %zu ranks, and this "
                         "run has %zu",
                         (size_t)checkpoint->ledger.ranks, ogmct_team_size(context->team)));
}

char *ogmct_resumed_settings(const ogmct_volume_options *options)
{
    ogmct_checkpoint checkpoint = {.options = options};
    if (options->resumes && read_plan(&checkpoint, &(ogmct_error){0}))
        return checkpoint.settings;
    free(checkpoint.settings);
    return NULL;
}

ogmct_checkpoint_path ogmct_resumed_shifts(const ogmct_volume_options *options)
{
    return path_in(&(ogmct_checkpoint){.options = options}, "/shifts.ckpt.txt");
}

void ogmct_checkpoint_release(ogmct_checkpoint *checkpoint)
{
    free(checkpoint->settings);
}

bool ogmct_check_same_data(const ogmct_checkpoint *checkpoint, uint32_t version, uint64_t stored,
                           uint64_t found)
{
    return !ogmct_team_any(checkpoint->context->team,
                           stored != found && !ogmct_is_old_format(version)) ||
           ogmct_reject(checkpoint->context->error,
                        "the checkpoint was made from other data: an input file has changed since");
}

static bool fill_plan(ogmct_archive *archive, void *self, ogmct_error *error)
{
    ogmct_checkpoint *checkpoint = self;
    return ogmct_archive_transfer(archive, &checkpoint->ledger, sizeof checkpoint->ledger, error) &&
           ogmct_archive_transfer(archive, checkpoint->settings, strlen(checkpoint->settings),
                                  error);
}

/* The plan goes first: without it, the rest is never read. */
static void remove_all(const ogmct_checkpoint *checkpoint)
{
    unlink(plan_path(checkpoint).text);
    ogmct_remove_probes(path_in(checkpoint, "/").text);
    ogmct_clear_folder(path_in(checkpoint, "/").text, "*.ckpt*");
}

static bool start_folder(ogmct_checkpoint *checkpoint)
{
    ogmct_error *error = checkpoint->context->error;
    remove_all(checkpoint);
    return ogmct_prepare_directory(path_in(checkpoint, "/").text, error) &&
           (!checkpoint->shifts->of ||
            ogmct_write_file(ogmct_resumed_shifts(checkpoint->options).text, ogmct_write_shifts,
                             checkpoint->shifts, error)) &&
           ogmct_archive_write(plan_path(checkpoint).text, fill_plan, checkpoint, error);
}

/* An earlier run's checkpoint is spared until this one has something to keep. */
static bool claim(ogmct_checkpoint *checkpoint)
{
    const ogmct_context *context = checkpoint->context;
    if (!checkpoint->is_claimed)
        checkpoint->is_claimed =
            ogmct_agree(context, ogmct_rank(context->team) > 0 || start_folder(checkpoint));
    return checkpoint->is_claimed;
}

/* After a failure too, the next state is not due until the full time has passed. */
static bool save(ogmct_checkpoint *checkpoint, file_path path, ogmct_archivist *fill, void *self)
{
    const ogmct_context *context = checkpoint->context;
    bool is_saved = claim(checkpoint);
    if (is_saved) {
        ogmct_remove_leftovers(path.text);
        is_saved = ogmct_agree(context, ogmct_archive_write(path.text, fill, self, context->error));
    }
    checkpoint->saved_at = omp_get_wtime();
    return is_saved;
}

bool ogmct_go_on_unsaved(ogmct_checkpoint *checkpoint)
{
    ogmct_error cause = *checkpoint->context->error;
    bool is_news = !checkpoint->has_failed;
    checkpoint->has_failed = true;
    return !is_news || ogmct_warn(checkpoint->context,
                                  "a checkpoint could not be saved (%s); the run goes on and will "
                                  "try again, but --resume may have to repeat more of it",
                                  cause.message);
}

bool ogmct_has_part(const ogmct_checkpoint *checkpoint, const char *label, size_t slab)
{
    return checkpoint->is_resumed &&
           !ogmct_team_any(checkpoint->context->team, !exists(part_path(checkpoint, label, slab)));
}

bool ogmct_open_part(const ogmct_checkpoint *checkpoint, const char *label, size_t slab,
                     ogmct_archive *archive, ogmct_totals *totals)
{
    ogmct_error *error = checkpoint->context->error;
    return ogmct_archive_open(archive, part_path(checkpoint, label, slab).text, error) &&
           ogmct_archive_transfer(archive, totals, sizeof *totals, error);
}

bool ogmct_seek_slice(ogmct_archive *part, size_t pixels, size_t slice, ogmct_error *error)
{
    return ogmct_archive_seek(part, sizeof(ogmct_totals) + slice * pixels * sizeof(float), error);
}

bool ogmct_save_part(ogmct_checkpoint *checkpoint, const char *label, size_t slab,
                     ogmct_archivist *fill, void *self)
{
    if (!save(checkpoint, part_path(checkpoint, label, slab), fill, self))
        return false;
    unlink(state_path(checkpoint, false).text);
    return true;
}

bool ogmct_is_state_due(const ogmct_checkpoint *checkpoint)
{
    return omp_get_wtime() - checkpoint->saved_at >= checkpoint->options->checkpoint_seconds;
}

typedef struct {
    ogmct_moment moment;
    ogmct_archivist *fill;
    void *filler;
} state_file;

static bool fill_state(ogmct_archive *archive, void *self, ogmct_error *error)
{
    state_file *state = self;
    return ogmct_archive_transfer(archive, &state->moment, sizeof state->moment, error) &&
           state->fill(archive, state->filler, error);
}

static bool promote_state(const ogmct_checkpoint *checkpoint)
{
    return ogmct_rename_output(state_path(checkpoint, true).text,
                               state_path(checkpoint, false).text, checkpoint->context->error);
}

bool ogmct_save_state(ogmct_checkpoint *checkpoint, ogmct_moment moment, ogmct_archivist *fill,
                      void *self)
{
    if (save(checkpoint, state_path(checkpoint, true), fill_state,
             &(state_file){moment, fill, self}))
        return ogmct_agree(checkpoint->context, promote_state(checkpoint));
    /* It is of no use unless every member has one, and the disk may be full. */
    if (checkpoint->is_claimed)
        unlink(state_path(checkpoint, true).text);
    return false;
}

static bool open_one_state(const ogmct_checkpoint *checkpoint, bool is_next, ogmct_archive *archive,
                           ogmct_moment *moment)
{
    ogmct_error *error = checkpoint->context->error;
    *moment = (ogmct_moment){.step = UINT64_MAX};
    ogmct_archive_close(archive);
    return !exists(state_path(checkpoint, is_next)) ||
           (ogmct_archive_open(archive, state_path(checkpoint, is_next).text, error) &&
            ogmct_archive_transfer(archive, moment, sizeof *moment, error));
}

/* -1 for a state of another step, or none. */
static double iteration_in(ogmct_moment moment, size_t step)
{
    return moment.step == step ? (double)moment.iteration : -1;
}

/* A team that was killed while saving has the new state everywhere, or else the old one. */
bool ogmct_open_state(const ogmct_checkpoint *checkpoint, size_t step, uint64_t fingerprint,
                      ogmct_archive *archive)
{
    const ogmct_team *team = checkpoint->context->team;
    *archive = (ogmct_archive){0};
    if (!checkpoint->is_resumed)
        return true;
    bool has_next = exists(state_path(checkpoint, true));
    ogmct_moment own;
    if (!open_one_state(checkpoint, has_next, archive, &own))
        return false;
    double common = -ogmct_team_max(team, -iteration_in(own, step));
    if (has_next && common >= 0 && iteration_in(own, step) == common) {
        if (!promote_state(checkpoint))
            return false;
    } else if (has_next) {
        unlink(state_path(checkpoint, true).text);
        if (!open_one_state(checkpoint, false, archive, &own))
            return false;
    }
    if (!ogmct_team_any(team, common < 0 || iteration_in(own, step) != common))
        return ogmct_check_same_data(checkpoint, archive->version, own.fingerprint, fingerprint);
    ogmct_archive_close(archive);
    return true;
}

void ogmct_checkpoint_finish(const ogmct_checkpoint *checkpoint)
{
    ogmct_team_wait(checkpoint->context->team);
    if (ogmct_rank(checkpoint->context->team) == 0)
        remove_all(checkpoint);
}
