#include "io/text/angle_table.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/numeric.h"
#include "io/text/table.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_COLUMNS = 64, LONGEST_LINE = 4096, LONGEST_PREAMBLE = 32 };

bool ogmct_may_be_heading(const char *field)
{
    const char *start = field + strspn(field, "+-.[");
    return !isdigit((unsigned char)*start) && *start != '#' && strcasecmp(start, "nan") != 0 &&
           strcasecmp(start, "inf") != 0 && strcasecmp(start, "infinity") != 0;
}

void ogmct_drop_degree_sign(char *field)
{
    size_t length = strlen(field);
    if (length > 2 && strcmp(field + length - 2, "\u00B0") == 0)
        field[length - 2] = '\0';
}

typedef struct {
    const char *text; /* without its comment, or only that if `is_comment` */
    size_t number;
    bool is_comment;
} line;

typedef struct {
    size_t numbers; /* the rows in which it holds one */
    double first;
    bool is_varied, skips; /* `skips` unless it goes up by 1 from a whole number */
    bool names_quantity, names_other;
} column;

typedef struct {
    const ogmct_quantity *quantity;
    ogmct_table table; /* its fields are those of the line that was split last, in `copy` */
    char copy[LONGEST_LINE];
    line *lines;
    size_t line_count, start, rows, width;
    bool ends_empty; /* some row does */
    bool has_labels; /* rows start as in "2:" */
    column columns[MOST_COLUMNS];
} reader;

static bool add_line(reader *file, char *text, ogmct_error *error)
{
    ogmct_plain_punctuation(text);
    const char *start = text + strspn(text, " \t\"");
    bool is_comment =
        (*start == '#' && ogmct_find_comment(text) == start) || strncasecmp(start, "sep=", 4) == 0;
    if (is_comment)
        text += start - text + (ptrdiff_t)strspn(start, "#");
    else
        *ogmct_find_comment(text) = '\0';
    if (!text[strspn(text, " \t,;")])
        return true;
    line *lines = ogmct_grow(file->lines, file->line_count, sizeof *lines, error);
    if (!lines)
        return false;
    file->lines = lines;
    lines[file->line_count++] = (line){text, file->table.text.line, is_comment};
    return true;
}

/* The length of the number and colon with which Nikon starts a row; else 0. */
static size_t label_length(const char *text)
{
    size_t spaces = strspn(text, " \t"), digits = strspn(text + spaces, "0123456789");
    const char *colon = text + spaces + digits;
    return digits > 0 && *colon == ':' && !strchr(colon + 1, ':') ? spaces + digits + 1 : 0;
}

static bool split(reader *file, size_t index, ogmct_error *error)
{
    ogmct_table *table = &file->table;
    table->text.line = file->lines[index].number;
    snprintf(file->copy, sizeof file->copy, "%s", file->lines[index].text);
    if (strlen(file->lines[index].text) >= sizeof file->copy)
        return ogmct_reject_line(&table->text, error, "a row of a table may have at most %d bytes",
                                 LONGEST_LINE - 1);
    if (label_length(file->copy) > 0 && !strchr(",;", table->separator ? table->separator : ' '))
        file->copy[label_length(file->copy) - 1] = ' ';
    if (!ogmct_table_split(table, file->copy, error))
        return false;
    if (!table->separator)
        ogmct_table_drop_empty(table);
    for (size_t i = 0; i < table->count; i++)
        ogmct_drop_degree_sign(table->fields[i]);
    return true;
}

static bool has_number(const ogmct_table *table)
{
    for (size_t i = 0; i < table->count; i++)
        if (ogmct_parse_number(table->fields[i], &(double){0}))
            return true;
    return false;
}

/* Whether a word of the text starts with one of `words`, or anywhere holds one that is long. */
static bool mentions(const char *text, const char *const *words)
{
    for (; *words; words++)
        for (const char *at = text; *at; at++)
            if (strncasecmp(at, *words, strlen(*words)) == 0 &&
                (at == text || !isalpha((unsigned char)at[-1]) || strlen(*words) > 4))
                return true;
    return false;
}

static const char *const angle_words[] = {"ang", "angle",  "theta", "\u03B8", "omega", "phi",
                                          "rot", "winkel", "deg",   "\u00B0", NULL};
static const char *const other_words[] = {"index", "idx",  "num",   "count",   "step",    "speed",
                                          "error", "time", "expos", "current", "monitor", NULL};

const ogmct_quantity ogmct_angle = {"angle", "an angle", angle_words},
                     ogmct_air_level = {"level", "a level",
                                        (const char *const[]){"level", "air", "pegel", NULL}};

bool ogmct_names_quantity(const char *name, const ogmct_quantity *quantity)
{
    return mentions(name, quantity->words) && !mentions(name, other_words);
}

/* Semicolons, tabs and commas leave spaces within a cell, as in a date or a file name. */
static char separator_of(const char *row)
{
    if (label_length(row) > 0)
        return '\0';
    const char *comma = strchr(row, ',');
    bool is_decimal = comma && comma > row && isdigit((unsigned char)comma[-1]) &&
                      isdigit((unsigned char)comma[1]) && !strchr(comma + 1, '.') &&
                      strchr(row, ' ');
    return (char)(strchr(row, ';')       ? ';'
                  : strchr(row, '\t')    ? '\t'
                  : comma && !is_decimal ? ','
                                         : '\0');
}

/* A preamble may hold numbers of its own, if a heading that names the angles ends it. */
static bool skip_preamble(reader *file, ogmct_error *error)
{
    for (size_t i = 0; i + 2 < file->line_count && i < LONGEST_PREAMBLE; i++) {
        if (!split(file, i, error))
            return false;
        if (!has_number(&file->table) && mentions(file->lines[i].text, file->quantity->words)) {
            file->start = file->lines[i].is_comment ? 0 : i;
            break;
        }
    }
    return true;
}

static bool is_row(const ogmct_table *table, size_t width_with_text)
{
    return (table->count > 0 && *table->fields[0] && !ogmct_may_be_heading(table->fields[0])) ||
           (table->count >= width_with_text && has_number(table));
}

/* Rows may start with text, as a title does, if the last does too. */
static bool skip_headings(reader *file, size_t last, ogmct_error *error)
{
    const ogmct_table *table = &file->table;
    if (!split(file, last, error))
        return false;
    bool starts_with_text = has_number(table) && ogmct_may_be_heading(table->fields[0]);
    size_t width = starts_with_text ? table->count : SIZE_MAX;
    for (; file->start < last; file->start++) {
        if (!split(file, file->start, error))
            return false;
        if (!file->lines[file->start].is_comment && is_row(table, width))
            break;
    }
    return true;
}

static bool find_rows(reader *file, ogmct_error *error)
{
    while (file->line_count > 0 && file->lines[file->line_count - 1].is_comment)
        file->line_count--;
    if (file->line_count == 0)
        return true;
    const char *last = file->lines[file->line_count - 1].text;
    file->table.separator = separator_of(last);
    file->has_labels = label_length(last) > 0;
    return skip_preamble(file, error) && skip_headings(file, file->line_count - 1, error);
}

static void note_cell(column *cells, const char *text, size_t row)
{
    double number;
    if (!ogmct_parse_number(text, &number))
        return;
    cells->first = cells->numbers++ == 0 ? number : cells->first;
    cells->is_varied |= number != cells->first;
    cells->skips |= number != floor(cells->first) + (double)row;
}

static bool survey_columns(reader *file, ogmct_error *error)
{
    for (size_t i = file->start; i < file->line_count; i++) {
        if (file->lines[i].is_comment)
            continue;
        if (!split(file, i, error))
            return false;
        size_t width = ogmct_min_size(file->table.count, MOST_COLUMNS);
        for (size_t c = 0; c < width; c++)
            note_cell(&file->columns[c], file->table.fields[c], file->rows);
        file->width = width > file->width ? width : file->width;
        file->ends_empty |= file->table.separator && file->table.ends_empty;
        file->rows++;
    }
    return true;
}

/* Where spaces separate, a unit in brackets belongs to the name before it. */
static size_t name_columns(reader *file)
{
    size_t count = 0;
    for (size_t i = 0; i < file->table.count && count < MOST_COLUMNS; i++) {
        const char *name = file->table.fields[i];
        count += count == 0 || file->table.separator || !strchr("([", *name);
        file->columns[count - 1].names_quantity |= mentions(name, file->quantity->words);
        file->columns[count - 1].names_other |= mentions(name, other_words);
    }
    return count;
}

/* A heading counts only if it has a name for each column, the empty ones at the end included. */
static bool read_heading(reader *file, ogmct_error *error)
{
    if (file->start == 0)
        return true;
    if (!split(file, file->start - 1, error))
        return false;
    size_t names = name_columns(file);
    file->width = file->ends_empty && names > file->width ? names : file->width;
    if (names != file->width)
        for (size_t c = 0; c < MOST_COLUMNS; c++)
            file->columns[c].names_quantity = file->columns[c].names_other = false;
    return true;
}

static bool is_named(const reader *file, size_t c)
{
    return file->columns[c].names_quantity && !file->columns[c].names_other;
}

static bool is_named_and_varied(const reader *file, size_t c)
{
    return is_named(file, c) && file->columns[c].is_varied;
}

static bool has_numbers(const reader *file, size_t c)
{
    const column *cells = &file->columns[c];
    return cells->numbers > 0 && !cells->names_other && !(c == 0 && file->has_labels);
}

static bool is_no_index(const reader *file, size_t c)
{
    const column *cells = &file->columns[c];
    return has_numbers(file, c) && cells->is_varied && cells->skips;
}

/* The first of these that one column alone satisfies decides. But a mere guess must not start
 * beyond two turns, as a time or a count would. */
static bool choose_column(const reader *file, size_t *chosen, ogmct_error *error)
{
    const char *name = file->quantity->name;
    bool (*const rules[])(const reader *, size_t) = {is_named, is_named_and_varied, has_numbers,
                                                     is_no_index};
    for (size_t rule = 0; rule < OGMCT_COUNT(rules); rule++) {
        size_t matches = 0;
        for (size_t c = 0; c < file->width; c++)
            if (rules[rule](file, c)) {
                *chosen = c;
                matches++;
            }
        if (matches == 1 &&
            (rules[rule] != is_no_index || fabs(file->columns[*chosen].first) <= 720))
            return true;
    }
    return ogmct_reject(
        error,
        "%s: this is a table, and it is not clear which of its %zu columns holds the "
        "%ss; put a line above it that names each column, and only that one '%s', or keep only the "
        "%ss",
        file->table.text.path, file->width, name, name, name);
}

/* Between spaces, a number too few or too many puts the others in the wrong columns. And a row that
 * starts unlike the rest may be a total. */
static bool check_row(const reader *file, size_t chosen, ogmct_error *error)
{
    const ogmct_table *table = &file->table;
    for (size_t c = 0; c < (table->separator ? 1 : file->width); c++) {
        bool is_number = c < table->count && ogmct_parse_number(table->fields[c], &(double){0});
        if (c != chosen && is_number != (2 * file->columns[c].numbers > file->rows))
            return ogmct_reject_line(&table->text, error,
                                     "this row is unlike the others in column %zu", c + 1);
    }
    return true;
}

static bool read_column(reader *file, size_t chosen, double *angles, ogmct_error *error)
{
    for (size_t i = file->start; i < file->line_count; i++)
        if (!file->lines[i].is_comment &&
            !(split(file, i, error) && check_row(file, chosen, error) &&
              ogmct_table_number(&file->table, chosen, file->quantity->one, angles++, error)))
            return false;
    return true;
}

static bool understand(reader *file, size_t *chosen, ogmct_error *error)
{
    for (char *text; (text = ogmct_text_line(&file->table.text));)
        if (!add_line(file, text, error))
            return false;
    if (!find_rows(file, error) || !survey_columns(file, error) || !read_heading(file, error))
        return false;
    return file->rows > 1 ? choose_column(file, chosen, error)
                          : ogmct_reject(error, "%s: the file holds no %ss", file->table.text.path,
                                         file->quantity->name);
}

double *ogmct_angle_table_read(const char *path, const ogmct_quantity *quantity, size_t *count,
                               ogmct_error *error)
{
    reader file = {quantity};
    size_t chosen = 0;
    double *angles = ogmct_table_open(&file.table, path, error) && understand(&file, &chosen, error)
                         ? ogmct_allocate(file.rows, sizeof *angles, error)
                         : NULL;
    if (angles && !read_column(&file, chosen, angles, error)) {
        free(angles);
        angles = NULL;
    }
    *count = file.rows;
    ogmct_table_release(&file.table);
    free(file.lines);
    return angles;
}
