#include "volume/log_writer.h"

#include "base/memory.h"
#include "io/system/output.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool cannot_write(const ogmct_log_writer *writer, ogmct_error *error)
{
    return ogmct_fail(error, "%s: cannot write: %s", writer->path, strerror(errno));
}

bool ogmct_log_writer_open(const ogmct_context *context, const char *directory, const char *stem,
                           bool is_partial, ogmct_log_writer *writer)
{
    *writer = (ogmct_log_writer){.stride = 1, .is_in_memory = !directory};
    if (!directory || ogmct_rank(context->team) > 0)
        return true;
    writer->final_path = ogmct_format(context->error, "%s/%s.csv", directory, stem);
    writer->log.rows =
        ogmct_allocate(OGMCT_MOST_ROWS_KEPT + 1, sizeof *writer->log.rows, context->error);
    if (!writer->final_path || !writer->log.rows)
        return false;
    writer->path =
        ogmct_format(context->error, "%s/%s%s.csv", directory, stem,
                     is_partial || access(writer->final_path, F_OK) == 0 ? ".partial" : "");
    return writer->path != NULL;
}

void ogmct_log_writer_release(ogmct_log_writer *writer)
{
    if (writer->stream)
        fclose(writer->stream);
    free(writer->path);
    free(writer->final_path);
    free(writer->log.rows);
    *writer = (ogmct_log_writer){0};
}

/* Keeps every stride-th row and the latest. */
static void keep_row(ogmct_log_writer *writer, const ogmct_log_row *row)
{
    ogmct_cost_log *log = &writer->log;
    if (writer->written == OGMCT_MOST_ROWS_KEPT * writer->stride) {
        for (size_t i = 0; i < OGMCT_MOST_ROWS_KEPT / 2; i++)
            log->rows[i] = log->rows[2 * i];
        writer->stride *= 2;
    }
    log->count = ogmct_pieces(writer->written++, writer->stride) + 1;
    log->rows[log->count - 1] = *row;
}

bool ogmct_log_writer_add(ogmct_log_writer *writer, const ogmct_log_row *row, ogmct_error *error)
{
    writer->latest = *row;
    if (!writer->path)
        return !writer->is_in_memory || ogmct_cost_log_append(&writer->log, row, error);
    if (!writer->stream) {
        writer->stream = fopen(writer->path, "w+e");
        if (!writer->stream)
            return cannot_write(writer, error);
        fputs(OGMCT_LOG_HEADER "\n", writer->stream);
    }
    keep_row(writer, row);
    ogmct_cost_log_write_row(writer->stream, row);
    if (fflush(writer->stream) == 0)
        return true;
    /* A log that ends within a row must not stay under its final name. */
    cannot_write(writer, error);
    unlink(writer->path);
    return false;
}

static bool reread(const ogmct_log_writer *writer, FILE *stream, ogmct_log_row *row,
                   ogmct_error *error)
{
    return ogmct_cost_log_reread_row(stream, row) ||
           ogmct_fail(error, "%s: the log was changed while it was being written", writer->path);
}

/* Goes to the first row, past the header. */
static bool turn_back(const ogmct_log_writer *writer, FILE *stream, ogmct_error *error)
{
    rewind(stream);
    return reread(writer, stream, &(ogmct_log_row){0}, error);
}

bool ogmct_log_writer_transfer(ogmct_log_writer *writer, ogmct_archive *archive, ogmct_error *error)
{
    bool is_saved = !archive->path;
    uint64_t count = writer->written;
    bool is_going = ogmct_archive_transfer(archive, &count, sizeof count, error) &&
                    (!is_saved || count == 0 || turn_back(writer, writer->stream, error));
    for (ogmct_log_row row; is_going && count > 0; count--)
        is_going = (!is_saved || reread(writer, writer->stream, &row, error)) &&
                   ogmct_archive_transfer(archive, &row, sizeof row, error) &&
                   (is_saved || ogmct_log_writer_add(writer, &row, error));
    if (writer->stream)
        fseek(writer->stream, 0, SEEK_END);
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

bool ogmct_log_writer_merge(ogmct_log_writer *writer, ogmct_archive *earlier, ogmct_merging merging,
                            ogmct_error *error)
{
    FILE *own = writer->stream;
    uint64_t earlier_count = 0, own_count = writer->written;
    unlink(writer->path);
    *writer = (ogmct_log_writer){writer->log, .stride = 1, .path = writer->path,
                                 .final_path = writer->final_path};
    bool is_going =
        turn_back(writer, own, error) &&
        (!earlier || ogmct_archive_transfer(earlier, &earlier_count, sizeof earlier_count, error));
    ogmct_log_row a = {0}, b = {0};
    for (uint64_t i = 0; is_going && (i < earlier_count || i < own_count); i++) {
        is_going = (i >= earlier_count || ogmct_archive_transfer(earlier, &a, sizeof a, error)) &&
                   (i >= own_count || reread(writer, own, &b, error));
        ogmct_log_row sum = add_rows(&a, &b, merging);
        is_going = is_going && ogmct_log_writer_add(writer, &sum, error);
    }
    fclose(own);
    return is_going;
}

bool ogmct_log_writer_finish(ogmct_log_writer *writer, ogmct_cost_log *log, ogmct_error *error)
{
    *log = writer->log;
    writer->log = (ogmct_cost_log){0};
    return !writer->path || ((fsync(fileno(writer->stream)) == 0 || cannot_write(writer, error)) &&
                             ogmct_rename_output(writer->path, writer->final_path, error));
}
