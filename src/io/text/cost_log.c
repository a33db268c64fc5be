#include "io/text/cost_log.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "io/text/table.h"

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define COLUMN(name, digits, is_needed)                                                            \
    {                                                                                              \
#name, offsetof(ogmct_log_row, name), digits, is_needed                                    \
    }

static const struct {
    const char *name;
    size_t offset;
    int digits;
    bool is_needed;
} columns[] = {
    COLUMN(iteration, 17, true), COLUMN(passes, 9, false),        COLUMN(seconds, 6, true),
    COLUMN(cost, 17, true),      COLUMN(cost_x, 17, false),       COLUMN(data, 17, false),
    COLUMN(penalty, 17, false),  COLUMN(gradient_norm, 9, false), COLUMN(error, 9, false)};

enum { COLUMNS = OGMCT_COUNT(columns) };

bool ogmct_cost_log_append(ogmct_cost_log *log, const ogmct_log_row *row, ogmct_error *error)
{
    ogmct_log_row *rows = ogmct_grow(log->rows, log->count, sizeof *rows, error);
    if (rows) {
        log->rows = rows;
        rows[log->count++] = *row;
    }
    return rows != NULL;
}

void ogmct_cost_log_write_row(FILE *stream, const ogmct_log_row *row)
{
    for (size_t i = 0; i < COLUMNS; i++) {
        double value;
        memcpy(&value, (const char *)row + columns[i].offset, sizeof value);
        if (!isnan(value))
            fprintf(stream, "%.*g", columns[i].digits, value);
        fputc(i + 1 < COLUMNS ? ',' : '\n', stream);
    }
}

bool ogmct_cost_log_reread_row(FILE *stream, ogmct_log_row *row)
{
    char line[COLUMNS * 32], *end, *field = fgets(line, sizeof line, stream);
    for (size_t i = 0; field && i < COLUMNS; i++) {
        double value = strtod(field, &end);
        memcpy((char *)row + columns[i].offset, end > field ? &value : &(double){NAN},
               sizeof value);
        field = strpbrk(field, ",\n");
        field += field != NULL;
    }
    return field != NULL;
}

/* Where each column stands, or SIZE_MAX. Returns whether the row is the header. */
static bool match_header(const ogmct_table_row *cells, size_t *places)
{
    bool is_header = true;
    for (size_t i = 0; i < COLUMNS; i++) {
        places[i] = SIZE_MAX;
        for (size_t field = cells->count; field-- > 0;)
            if (strcasecmp(cells->cells[field], columns[i].name) == 0)
                places[i] = field;
        is_header &= places[i] != SIZE_MAX || !columns[i].is_needed;
    }
    return is_header;
}

static bool read_row(const ogmct_table *table, const ogmct_table_row *cells, const size_t *places,
                     ogmct_log_row *row, ogmct_error *error)
{
    for (size_t i = 0; i < COLUMNS; i++) {
        double value = NAN;
        bool is_filled = *ogmct_cell_at(cells, places[i]);
        if ((is_filled || columns[i].is_needed) &&
            !ogmct_cell_number(table, cells, places[i], columns[i].name, &value, error))
            return false;
        /* Differences and logarithms of anything larger could overflow. */
        if (fabs(value) > 1e150)
            return ogmct_reject_row(table, cells, error, "%s is too large", columns[i].name);
        memcpy((char *)row + columns[i].offset, &value, sizeof value);
    }
    return true;
}

static bool append_row(const ogmct_table *table, const ogmct_table_row *cells, const size_t *places,
                       ogmct_cost_log *log, ogmct_error *error)
{
    ogmct_log_row row;
    if (!read_row(table, cells, places, &row, error))
        return false;
    if (row.iteration < 0 || row.iteration > 1e9 || row.iteration != floor(row.iteration) ||
        row.seconds < 0)
        return ogmct_reject_row(table, cells, error, "iteration %g at %g seconds is impossible",
                                row.iteration, row.seconds);
    if (log->count > 0 && row.iteration <= log->rows[log->count - 1].iteration)
        return ogmct_reject_row(table, cells, error, "iteration %.0f follows iteration %.0f",
                                row.iteration, log->rows[log->count - 1].iteration);
    return ogmct_cost_log_append(log, &row, error);
}

static bool read_rows(const ogmct_table *table, ogmct_cost_log *log, ogmct_error *error)
{
    size_t places[COLUMNS], width = 0;
    for (size_t i = 0; i < table->count; i++) {
        const ogmct_table_row *cells = &table->rows[i];
        if (cells->is_comment)
            continue;
        if (width == 0)
            width = match_header(cells, places) ? cells->count : 0;
        else if (*ogmct_cell_at(cells, width))
            return ogmct_reject_row(table, cells, error,
                                    "this row has %zu fields, but the header has %zu", cells->count,
                                    width);
        else if (!append_row(table, cells, places, log, error))
            return false;
    }
    if (width == 0)
        return ogmct_reject(error,
                            "%s: this is no cost log: no header names iteration, seconds and cost",
                            table->text.path);
    return log->count > 0 || ogmct_reject(error, "%s: the log has no rows", table->text.path);
}

bool ogmct_cost_log_read(const char *path, ogmct_cost_log *log, ogmct_error *error)
{
    *log = (ogmct_cost_log){0};
    ogmct_table table;
    bool is_read = ogmct_table_read(&table, path, error) && read_rows(&table, log, error);
    ogmct_table_release(&table);
    return is_read;
}
