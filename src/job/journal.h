/* A method's cost log while it grows, in memory and on disk.
 *
 * The file can be followed as it is written. It never replaces an earlier log before its own method
 * has finished: until then, if METHOD.csv exists, it is METHOD.partial.csv. */
#ifndef OGMCT_JOB_JOURNAL_H
#define OGMCT_JOB_JOURNAL_H

#include "io/cost_log.h"
#include "job/task.h"

typedef struct {
    ogmct_cost_log *log; /* borrowed; gets the rows, thinned out where there are very many */
    size_t stride, written;
    char *path, *final_path;
    FILE *stream;
} ogmct_journal;

/* On failure too, `journal` is to be released. */
bool ogmct_journal_open(ogmct_task *task, const char *stem, ogmct_cost_log *log,
                        ogmct_journal *journal);
void ogmct_journal_release(ogmct_journal *journal);

bool ogmct_journal_add(ogmct_journal *journal, const ogmct_log_row *row, ogmct_error *error);

/* Closes the file and gives it its final name. */
bool ogmct_journal_finish(ogmct_journal *journal, ogmct_error *error);

#endif
