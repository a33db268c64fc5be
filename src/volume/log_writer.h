/* A method's cost log while it grows, in memory and on disk.
 *
 * The file can be followed as it is written. It never replaces an earlier log before its own method
 * has finished: until then, if METHOD.csv exists, it is METHOD.partial.csv. So is the log of one
 * slab of several. Of a team, only the first member keeps one; to the others these calls do
 * nothing. */
#ifndef OGMCT_VOLUME_LOG_WRITER_H
#define OGMCT_VOLUME_LOG_WRITER_H

#include "base/context.h"
#include "io/formats/archive.h"
#include "io/text/cost_log.h"

/* Far more than a plot can show. */
enum { OGMCT_MOST_ROWS_KEPT = 4096 };

typedef struct {
    ogmct_cost_log log; /* the rows, thinned out where there are very many */
    ogmct_log_row latest;
    size_t stride, written;
    char *path, *final_path; /* NULL if it keeps no file */
    FILE *stream;
    bool is_in_memory; /* it has no file, and its log gets every row */
} ogmct_log_writer;

/* With no directory it stays in memory. On failure too, `writer` is to be released. */
bool ogmct_log_writer_open(const ogmct_context *context, const char *directory, const char *stem,
                           bool is_partial, ogmct_log_writer *writer);
void ogmct_log_writer_release(ogmct_log_writer *writer);

bool ogmct_log_writer_add(ogmct_log_writer *writer, const ogmct_log_row *row, ogmct_error *error);

/* Writes the rows so far into an archive, or adds those of an archive. */
bool ogmct_log_writer_transfer(ogmct_log_writer *writer, ogmct_archive *archive,
                               ogmct_error *error);

/* How two logs of different slabs make one: what each error is relative to, and the part of all
 * slices that the later one's passes cover. */
typedef struct {
    double earlier_norm, later_norm, norm, later_share;
} ogmct_merging;

/* Replaces the rows by their sums with those of an archive, or of no log at all if that is NULL.
 * The shorter log stays at its last row. */
bool ogmct_log_writer_merge(ogmct_log_writer *writer, ogmct_archive *earlier, ogmct_merging merging,
                            ogmct_error *error);

/* Gives the file its final name, and hands over the rows in memory. */
bool ogmct_log_writer_finish(ogmct_log_writer *writer, ogmct_cost_log *log, ogmct_error *error);

#endif
