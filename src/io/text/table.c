#include "io/text/table.h"

#include "base/memory.h"
#include "base/number.h"

#include <csv.h>
#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Spreadsheets write their errors in capitals and in the user's language, as #DIV/0!, #NAME?, #N/A
 * or #NV. */
static bool is_spreadsheet_error(const char *at)
{
    size_t length = strcspn(at, " \t,;\"");
    for (size_t i = 1; i < length; i++)
        if (islower((unsigned char)at[i]))
            return false;
    return (length > 3 && strchr("!?", at[length - 1])) || strncmp(at, "#N/", 3) == 0 ||
           (length == 3 && strncmp(at, "#NV", 3) == 0);
}

/* Where a comment starts, or else the line's end. */
static char *find_comment(char *line)
{
    char *at = strchr(line, '#');
    while (at && is_spreadsheet_error(at))
        at = strchr(at + 1, '#');
    return at ? at : line + strlen(line);
}

static bool is_number(const char *word, size_t length)
{
    char copy[128] = "";
    return length < sizeof copy && ogmct_parse_number(memcpy(copy, word, length), &(double){0});
}

/* Degree signs go, and so does the number and colon with which Nikon starts a row. */
static void blank_decorations(char *line)
{
    for (char *at = line; (at = strstr(at, "\u00B0")); at += 2)
        if (at > line && isdigit((unsigned char)at[-1]))
            memset(at, ' ', 2);
    size_t spaces = strspn(line, " \t"), label = spaces + strspn(line + spaces, "0123456789");
    if (label > spaces && line[label] == ':' && !strchr(line + label + 1, ':'))
        memset(line, ' ', label + 1);
}

/* A comma is a decimal mark if a semicolon or a tab separates the cells, or if each word with a
 * comma within it is a number, and none has a point. A lone 12,5 stays open. Returns whether it is
 * one. */
static bool replace_decimal_commas(char *line)
{
    size_t words = 0, decimals = 0, others = 0;
    for (int pass = 0; pass < 2; pass++)
        for (char *word = line; *(word += strspn(word, " \t;\","));) {
            size_t length = strcspn(word, " \t;\"");
            while (word[length - 1] == ',')
                length--;
            char *comma = memchr(word, ',', length);
            bool is_numeric = is_number(word, length),
                 is_quoted = word > line && word[-1] == '"' && word[length] == '"';
            if (pass == 0) {
                words++;
                decimals += comma && is_numeric;
                others += comma ? !is_numeric : is_numeric && memchr(word, '.', length);
            } else if (comma && is_numeric &&
                       (is_quoted || strpbrk(line, ";\t") || (words > 1 && others == 0))) {
                *comma = '.';
            }
            word += length;
        }
    return words == 1 && decimals == 1 && strchr(line, ',');
}

/* libcsv hands over each cell, which is then written back into the part of the line that it has
 * passed. */
typedef struct {
    ogmct_table_row *row;
    char *end;
    ogmct_error *error;
    bool has_failed;
} splitter;

static void add_cell(splitter *state, char *cell)
{
    ogmct_table_row *row = state->row;
    char **cells = ogmct_grow((void *)row->cells, row->count, sizeof *cells, state->error);
    state->has_failed |= !cells;
    if (cells && !state->has_failed)
        (row->cells = cells)[row->count++] = cell;
}

/* The first cell may start with a name, as in "ellipse 0, 0". */
static bool is_several_numbers(const char *cell, bool may_have_name)
{
    for (const char *word = cell; *word; word += strspn(word, " \t,")) {
        size_t length = strcspn(word, " \t,");
        if (!is_number(word, length) && !(word == cell && may_have_name))
            return false;
        word += length;
    }
    return *cell != '\0';
}

/* Between spaces, a unit in brackets belongs to the name before it. */
static void take_cell(void *bytes, size_t size, void *context)
{
    splitter *state = context;
    const ogmct_table_row *row = state->row;
    if (row->separator == ' ' && size == 0)
        return;
    char *cell = memcpy(state->end, size ? bytes : "", size), *rest;
    cell[size] = '\0';
    state->end += size + 1;
    if (row->separator == ' ' && row->count > 0 && strchr("([", *cell) &&
        !ogmct_is_meant_as_number(row->cells[row->count - 1]))
        cell[-1] = ' ';
    else if (is_several_numbers(cell, row->count == 0))
        for (char *word = strtok_r(cell, " \t,", &rest); word; word = strtok_r(NULL, " \t,", &rest))
            add_cell(state, word);
    else
        add_cell(state, ogmct_trim(cell));
}

static char separator_of(const char *line)
{
    const char *choices = ";\t, ", *best = choices + 3;
    for (bool is_quoted = false; *line; line++) {
        is_quoted ^= *line == '"';
        const char *own = is_quoted ? NULL : strchr(choices, *line);
        best = own && own < best ? own : best;
    }
    return *best;
}

static bool split(char *line, ogmct_table_row *row, ogmct_error *error)
{
    splitter state = {row, line, error};
    struct csv_parser parser;
    size_t length = strlen(line);
    csv_init(&parser, 0);
    csv_set_delim(&parser, (unsigned char)(row->separator = separator_of(line)));
    bool is_parsed = csv_parse(&parser, line, length, take_cell, NULL, &state) == length &&
                     csv_fini(&parser, take_cell, NULL, &state) == 0;
    csv_free(&parser);
    return is_parsed ? !state.has_failed : ogmct_fail(error, "out of memory");
}

/* A spreadsheet quotes a comment that holds a separator, and Excel may name that in a line of its
 * own. */
static bool add_line(ogmct_table *table, char *line, ogmct_error *error)
{
    ogmct_plain_punctuation(line);
    char *start = line + strspn(line, " \t\""), *comment = find_comment(line);
    ogmct_table_row row = {.line = table->text.line, .is_comment = comment == start};
    if (row.is_comment)
        line = start + strspn(start, "#");
    else
        *comment = '\0';
    if (!line[strspn(line, " \t,;\"")] || strncasecmp(start, "sep=", 4) == 0)
        return true;
    if (!row.is_comment && !ogmct_check_utf8(line, error))
        return ogmct_error_prefix(error, "%s:%zu: ", table->text.path, row.line), false;
    blank_decorations(line);
    row.may_be_number = replace_decimal_commas(line);
    ogmct_table_row *rows =
        split(line, &row, error) ? ogmct_grow(table->rows, table->count, sizeof row, error) : NULL;
    row.may_be_number &= row.count == 2;
    table->rows = rows ? rows : table->rows;
    if (rows && row.count > 0)
        rows[table->count++] = row;
    else
        free((void *)row.cells);
    return rows != NULL;
}

bool ogmct_table_read(ogmct_table *table, const char *path, ogmct_error *error)
{
    *table = (ogmct_table){0};
    bool is_read = ogmct_text_read(&table->text, path, error);
    for (char *line; is_read && (line = ogmct_text_line(&table->text));)
        is_read = add_line(table, line, error);
    return is_read;
}

void ogmct_table_release(ogmct_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        free((void *)table->rows[i].cells);
    free(table->rows);
    ogmct_text_release(&table->text);
}

void ogmct_drop_empty_cells(ogmct_table_row *row)
{
    size_t kept = 0;
    for (size_t i = 0; i < row->count; i++)
        if (*row->cells[i])
            row->cells[kept++] = row->cells[i];
    row->count = kept ? kept : 1;
}

void ogmct_join_decimal_comma(ogmct_table_row *row)
{
    row->cells[1][-1] = '.';
    row->count = 1;
}

bool ogmct_cell_number(const ogmct_table *table, const ogmct_table_row *row, size_t column,
                       const char *what, double *number, ogmct_error *error)
{
    const char *cell = ogmct_cell_at(row, column);
    if (!*cell)
        return ogmct_reject_row(table, row, error, "%s is missing", what);
    return ogmct_parse_number(cell, number) ||
           ogmct_reject_row(table, row, error, "%s is '%.60s', which is not a finite number", what,
                            cell);
}

bool ogmct_is_meant_as_number(const char *cell)
{
    cell += strspn(cell, "+-.[");
    return isdigit((unsigned char)*cell) || *cell == '#' || strcasecmp(cell, "nan") == 0 ||
           strcasecmp(cell, "inf") == 0 || strcasecmp(cell, "infinity") == 0;
}

size_t ogmct_count_numbers(const ogmct_table_row *row)
{
    size_t count = 0;
    for (size_t i = 0; i < row->count; i++)
        count += ogmct_is_meant_as_number(row->cells[i]);
    return count;
}
