#include "volume/log_writer.h"

#include "base/memory.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool cannot_write(const ogmct_journal *journal, ogmct_error *error)
{
    return ogmct_fail(error, "%s: cannot write: %s", journal->path, strerror(errno));
}

bool ogmct_journal_open(ogmct_task *task, const char *stem, bool is_partial, ogmct_cost_log *log,
                        ogmct_journal *journal)
{
    *journal = (ogmct_journal){.log = log, .stride = 1};
    if (ogmct_rank(task->context->team) > 0)
        return true;
    journal->final_path = ogmct_output_path(task, stem, ".csv");
    if (!log->rows)
        log->rows = ogmct_allocate(OGMCT_MOST_ROWS_KEPT + 1, sizeof *log->rows, task->error);
    if (!journal->final_path || !log->rows)
        return false;
    journal->path = ogmct_output_path(
        task, stem, is_partial || access(journal->final_path, F_OK) == 0 ? ".partial.csv" : ".csv");
    return journal->path != NULL;
}

void ogmct_journal_release(ogmct_journal *journal)
{
    if (journal->stream)
        fclose(journal->stream);
    free(journal->path);
    free(journal->final_path);
}

/* Keeps every stride-th row and the latest. */
static void keep_row(ogmct_journal *journal, const ogmct_log_row *row)
{
    ogmct_cost_log *log = journal->log;
    if (journal->written == OGMCT_MOST_ROWS_KEPT * journal->stride) {
        for (size_t i = 0; i < OGMCT_MOST_ROWS_KEPT / 2; i++)
            log->rows[i] = log->rows[2 * i];
        journal->stride *= 2;
    }
    log->count = ogmct_pieces(journal->written++, journal->stride) + 1;
    log->rows[log->count - 1] = *row;
}

bool ogmct_journal_add(ogmct_journal *journal, const ogmct_log_row *row, ogmct_error *error)
{
    if (!journal->path)
        return !journal->is_in_memory || ogmct_cost_log_append(journal->log, row, error);
    if (!journal->stream) {
        journal->stream = fopen(journal->path, "w+e");
        if (!journal->stream)
            return cannot_write(journal, error);
        fputs(OGMCT_LOG_HEADER "\n", journal->stream);
    }
    keep_row(journal, row);
    ogmct_cost_log_write_row(journal->stream, row);
    if (fflush(journal->stream) == 0)
        return true;
    /* A log that ends within a row must not stay under its final name. */
    cannot_write(journal, error);
    unlink(journal->path);
    return false;
}

static bool reread(const ogmct_journal *journal, FILE *stream, ogmct_log_row *row,
                   ogmct_error *error)
{
    return ogmct_cost_log_reread_row(stream, row) ||
           ogmct_fail(error, "%s: the log was changed while it was being written", journal->path);
}

/* Goes to the first row, past the header. */
static bool turn_back(const ogmct_journal *journal, FILE *stream, ogmct_error *error)
{
    rewind(stream);
    return reread(journal, stream, &(ogmct_log_row){0}, error);
}

bool ogmct_journal_transfer(ogmct_journal *journal, ogmct_archive *archive, ogmct_error *error)
{
    bool is_saved = !archive->path;
    uint64_t count = journal->written;
    bool is_going = ogmct_archive_transfer(archive, &count, sizeof count, error) &&
                    (!is_saved || count == 0 || turn_back(journal, journal->stream, error));
    for (ogmct_log_row row; is_going && count > 0; count--)
        is_going = (!is_saved || reread(journal, journal->stream, &row, error)) &&
                   ogmct_archive_transfer(archive, &row, sizeof row, error) &&
                   (is_saved || ogmct_journal_add(journal, &row, error));
    if (journal->stream)
        fseek(journal->stream, 0, SEEK_END);
    return is_going;
}

static ogmct_log_row add_rows(const ogmct_log_row *a, const ogmct_log_row *b, ogmct_merging merging)
{
    return (ogmct_log_row){fmax(a->iteration, b->iteration),
                           a->passes + merging.later_share * b->passes,
                           a->seconds + b->seconds,
                           a->cost + b->cost,
                           a->cost_x + b->cost_x,
                           a->data + b->data,
                           a->penalty + b->penalty,
                           hypot(a->gradient_norm, b->gradient_norm),
                           hypot(merging.earlier_norm * a->error, merging.later_norm * b->error) /
                               merging.norm};
}

bool ogmct_journal_merge(ogmct_journal *journal, ogmct_archive *earlier, ogmct_merging merging,
                         ogmct_error *error)
{
    FILE *own = journal->stream;
    uint64_t earlier_count = 0, own_count = journal->written;
    unlink(journal->path);
    *journal = (ogmct_journal){journal->log, 1, 0, journal->path, journal->final_path};
    bool is_going =
        turn_back(journal, own, error) &&
        (!earlier || ogmct_archive_transfer(earlier, &earlier_count, sizeof earlier_count, error));
    ogmct_log_row a = {0}, b = {0};
    for (uint64_t i = 0; is_going && (i < earlier_count || i < own_count); i++) {
        is_going = (i >= earlier_count || ogmct_archive_transfer(earlier, &a, sizeof a, error)) &&
                   (i >= own_count || reread(journal, own, &b, error));
        ogmct_log_row sum = add_rows(&a, &b, merging);
        is_going = is_going && ogmct_journal_add(journal, &sum, error);
    }
    fclose(own);
    return is_going;
}

bool ogmct_journal_finish(ogmct_journal *journal, ogmct_error *error)
{
    return !journal->path ||
           ((fsync(fileno(journal->stream)) == 0 || cannot_write(journal, error)) &&
            ogmct_rename_output(journal->path, journal->final_path, error));
}
