#include "output/batch_output.h"

#include "base/memory.h"
#include "output/batch_names.h"

#include <stdlib.h>
#include <unistd.h>

#define MARK ".ogmct-batch"

bool ogmct_batch_output_start(ogmct_batch_output *output)
{
    const ogmct_directory *directory = &output->options->directory;
    size_t count = directory->operand_count;
    output->rows = ogmct_allocate(count, sizeof *output->rows, directory->error);
    output->records = ogmct_allocate(count, sizeof *output->records, directory->error);
    output->folders = ogmct_allocate(count, sizeof *output->folders, directory->error);
    if (!output->rows || !output->records || !output->folders)
        return false;
    for (; output->count < count; output->count++)
        output->rows[output->count].scan = directory->operands[output->count];
    bool is_named = ogmct_name_scans(output->rows, count, directory->error);
    for (size_t i = 0; is_named && i < count; i++)
        is_named =
            (output->folders[i] = ogmct_output_path(directory, output->rows[i].name, "")) != NULL;
    return is_named;
}

void ogmct_batch_output_release(ogmct_batch_output *output)
{
    ogmct_lock_release(&output->lock);
    for (size_t i = 0; i < output->count; i++) {
        free(output->rows[i].name);
        free(output->rows[i].failure);
        free(output->folders[i]);
    }
    free(output->rows);
    free(output->records);
    free((void *)output->folders);
}

char *ogmct_unfinished_batch_settings(const ogmct_batch_output *output)
{
    ogmct_error error;
    ogmct_archive archive = {0};
    char *path = ogmct_output_path(&output->options->directory, MARK, ""),
         *settings = path && ogmct_archive_open(&archive, path, &error)
                         ? ogmct_allocate(archive.size + 1, 1, &error)
                         : NULL;
    if (settings && !ogmct_archive_transfer(&archive, settings, archive.size, &error)) {
        free(settings);
        settings = NULL;
    }
    ogmct_archive_close(&archive);
    free(path);
    return settings;
}

static bool fill_mark(ogmct_archive *archive, void *settings, ogmct_error *error)
{
    return ogmct_archive_transfer(archive, settings, strlen(settings), error);
}

/* A single run's report stays, if the directory has its results. */
static bool reserve(ogmct_batch_output *output, char *settings)
{
    const ogmct_directory *directory = &output->options->directory;
    char *summary = ogmct_output_path(directory, "summary", ".json"),
         *mark = ogmct_output_path(directory, MARK, "");
    output->page = summary && access(summary, F_OK) == 0 ? "batch" : "report";
    bool is_reserved = summary && mark && ogmct_reserve_output(directory, output->page, ".html") &&
                       ogmct_lock_directory(&output->lock, directory->path, directory->error) &&
                       ogmct_archive_write(mark, fill_mark, settings, directory->error);
    free(summary);
    free(mark);
    return is_reserved;
}

static bool is_first(const ogmct_batch_output *output)
{
    return ogmct_rank(output->context->team) == 0;
}

bool ogmct_batch_output_reserve(ogmct_batch_output *output, char *settings)
{
    if (is_first(output) && !reserve(output, settings))
        return false;
    ogmct_team_wait(output->context->team);
    return true;
}

static ogmct_greys shared_greys(const ogmct_batch_output *output)
{
    ogmct_greys all = {INFINITY, -INFINITY};
    for (size_t i = 0; i < output->count; i++)
        if (output->rows[i].facts)
            all = (ogmct_greys){fmin(all.low, output->records[i].greys.low),
                                fmax(all.high, output->records[i].greys.high)};
    return all;
}

static bool write_page(const ogmct_batch_output *output, bool is_settled)
{
    ogmct_batch_page page = {output->rows, output->count,        output->options->has_report,
                             is_settled,   shared_greys(output), ""};
    for (size_t i = 0; i < output->count; i++)
        page.unit = output->rows[i].facts ? output->records[i].shared.unit.text : page.unit;
    return ogmct_write_output(&output->options->directory, output->page, ".html",
                              ogmct_write_batch_page, &page);
}

bool ogmct_batch_output_update(const ogmct_batch_output *output)
{
    return ogmct_agree(output->context, !is_first(output) || write_page(output, false));
}

static bool redraw(const ogmct_batch_output *output)
{
    ogmct_greys greys = shared_greys(output);
    for (size_t i = 0; output->options->has_report && i < output->count; i++)
        if (output->rows[i].facts &&
            !ogmct_redraw_scan(output->folders[i], greys, output->context->error))
            return false;
    return true;
}

bool ogmct_batch_output_finish(const ogmct_batch_output *output, bool is_complete)
{
    return ogmct_agree(
        output->context,
        !is_first(output) ||
            (redraw(output) && write_page(output, true) &&
             (!is_complete || ogmct_remove_output(&output->options->directory, MARK, ""))));
}

bool ogmct_batch_output_print(const ogmct_batch_output *output, FILE *printout)
{
    if (!is_first(output))
        return true;
    ogmct_batch_table(printout, output->rows, output->count);
    return ogmct_print_outputs(
        &output->options->directory, printout,
        ogmct_phrase_of("%s.html and each finished scan's folder", output->page).text);
}
