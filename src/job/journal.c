#include "job/journal.h"

#include "base/memory.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Far more than a plot can show. */
enum { MOST_ROWS_KEPT = 4096 };

static bool cannot_write(const ogmct_journal *journal, ogmct_error *error)
{
    return ogmct_fail(error, "%s: cannot write: %s", journal->path, strerror(errno));
}

bool ogmct_journal_open(ogmct_task *task, const char *stem, ogmct_cost_log *log,
                        ogmct_journal *journal)
{
    *journal = (ogmct_journal){
        .log = log, .stride = 1, .final_path = ogmct_output_path(task, stem, ".csv")};
    *log = (ogmct_cost_log){.rows =
                                ogmct_allocate(MOST_ROWS_KEPT + 1, sizeof *log->rows, task->error)};
    if (!journal->final_path || !log->rows)
        return false;
    journal->path = ogmct_output_path(
        task, stem, access(journal->final_path, F_OK) == 0 ? ".partial.csv" : ".csv");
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
    if (journal->written == MOST_ROWS_KEPT * journal->stride) {
        for (size_t i = 0; i < MOST_ROWS_KEPT / 2; i++)
            log->rows[i] = log->rows[2 * i];
        journal->stride *= 2;
    }
    log->count = ogmct_pieces(journal->written++, journal->stride) + 1;
    log->rows[log->count - 1] = *row;
}

bool ogmct_journal_add(ogmct_journal *journal, const ogmct_log_row *row, ogmct_error *error)
{
    if (!journal->stream) {
        journal->stream = fopen(journal->path, "we");
        if (!journal->stream)
            return cannot_write(journal, error);
        ogmct_cost_log_write_header(journal->stream);
    }
    keep_row(journal, row);
    ogmct_cost_log_write_row(journal->stream, row);
    return fflush(journal->stream) == 0 || cannot_write(journal, error);
}

bool ogmct_journal_finish(ogmct_journal *journal, ogmct_error *error)
{
    FILE *stream = journal->stream;
    journal->stream = NULL;
    return ogmct_close_output(stream, journal->path, error) &&
           ogmct_rename_output(journal->path, journal->final_path, error);
}
