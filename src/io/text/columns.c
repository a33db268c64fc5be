#include "io/text/columns.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/phrase.h"
#include "io/text/table.h"

#include <math.h>
#include <regex.h>
#include <stdint.h>
#include <stdlib.h>

enum { MOST_COLUMNS = 64 };

/* A column that is a mere guess must not start beyond two turns, as a time or a count would. */
#define LARGEST_GUESSED 720

static const char other_names[] =
    "(^|[^a-z])(idx|num|step|time|temp)|index|count|speed|error|expos|current|monitor";

typedef struct {
    size_t numbers; /* the rows in which it holds one */
    double first;
    bool is_varied, skips; /* `skips` unless it goes up by 1 from a whole number */
    bool is_other;         /* by its heading */
} column;

typedef struct {
    const ogmct_table_form *form;
    ogmct_table table;
    ogmct_table_row *heading;     /* may be NULL */
    ogmct_table_row *begin, *end; /* the rows of data, among which there may be comments */
    size_t rows, width;
    column columns[MOST_COLUMNS];
    size_t places[OGMCT_MOST_WANTED]; /* SIZE_MAX for one that is missing */
    ogmct_error *error;
} reader;

/* Over the rows of data, as `row`. */
#define FOR_EACH_ROW(file)                                                                         \
    for (ogmct_table_row *row = (file)->begin; row < (file)->end; row = next_row(file, row))

static ogmct_table_row *next_row(const reader *file, ogmct_table_row *row)
{
    while (++row < file->end && row->is_comment)
        ;
    return row;
}

static bool matches(const char *pattern, const char *text)
{
    regex_t compiled;
    if (regcomp(&compiled, pattern, REG_EXTENDED | REG_ICASE | REG_NOSUB) != 0)
        return false;
    bool is_match = regexec(&compiled, text, 0, NULL, 0) == 0;
    regfree(&compiled);
    return is_match;
}

static bool names(const reader *file, const ogmct_table_row *heading, size_t place, size_t wanted)
{
    const char *cell = ogmct_cell_at(heading, place);
    return matches(file->form->columns[wanted].names, cell) && !matches(other_names, cell);
}

static bool is_own_heading(const reader *file, const ogmct_table_row *row)
{
    for (size_t i = 0; !row->is_comment && ogmct_count_numbers(row) == 0 &&
                       i < ogmct_min_size(row->count, MOST_COLUMNS);
         i++)
        if (names(file, row, i, 0))
            return true;
    return false;
}

/* A row may start with text or an empty cell, as a title does, if the last row does too or a
 * heading has come. */
static bool is_data(const reader *file, const ogmct_table_row *row, const ogmct_table_row *last)
{
    const char *first = row->cells[0], *usual = last->cells[0];
    bool is_like_last = !ogmct_is_meant_as_number(usual) && !*first == !*usual,
         is_below_heading = file->heading && is_own_heading(file, file->heading) &&
                            ogmct_count_numbers(row) + 1 >= ogmct_count_numbers(last);
    return !row->is_comment && (ogmct_is_meant_as_number(first) ||
                                (ogmct_count_numbers(row) > 0 && row->count >= last->count &&
                                 (is_like_last || is_below_heading)));
}

/* What comes before a heading that names the first column may hold numbers of its own. */
static void find_rows(reader *file)
{
    ogmct_table_row *rows = file->table.rows;
    size_t begin = 0, end = file->table.count;
    while (end > 0 && rows[end - 1].is_comment)
        end--;
    while (begin + 2 < end && !is_own_heading(file, &rows[begin]))
        begin++;
    for (begin = begin + 2 < end ? begin : 0;
         begin < end && !is_data(file, &rows[begin], &rows[end - 1]); begin++)
        if (!file->heading || file->heading->is_comment || !rows[begin].is_comment)
            file->heading = &rows[begin];
    file->begin = rows + begin;
    file->end = rows + end;
    FOR_EACH_ROW (file)
        file->rows++;
}

static size_t filled_cells(const ogmct_table_row *row)
{
    size_t count = 0;
    for (size_t i = 0; i < row->count; i++)
        count += *row->cells[i] != '\0';
    return count;
}

/* Empty cells only line things up if every row has as many others, the heading too. */
static void drop_padding(const reader *file)
{
    size_t filled = filled_cells(file->begin);
    bool has_heading = file->heading && file->heading->count >= file->begin->count;
    FOR_EACH_ROW (file)
        if (filled_cells(row) != filled || (has_heading && filled_cells(file->heading) != filled))
            return;
    FOR_EACH_ROW (file)
        ogmct_drop_empty_cells(row);
    if (has_heading)
        ogmct_drop_empty_cells(file->heading);
}

static void survey_columns(reader *file)
{
    size_t index = 0;
    FOR_EACH_ROW (file) {
        size_t width = ogmct_min_size(row->count, MOST_COLUMNS);
        for (size_t c = 0; c < width; c++) {
            column *own = &file->columns[c];
            double number;
            if (!ogmct_parse_number(row->cells[c], &number))
                continue;
            own->first = own->numbers++ == 0 ? number : own->first;
            own->is_varied |= number != own->first;
            own->skips |= number != floor(own->first) + (double)index;
        }
        file->width = width > file->width ? width : file->width;
        index++;
    }
}

/* Rows such as 12,5 are one number if other rows are, and two if other rows or a heading say so. */
static bool settle_commas(reader *file)
{
    size_t open = 0, parted = 0;
    FOR_EACH_ROW (file) {
        open += row->may_be_number;
        parted += !row->may_be_number && row->separator == ',';
    }
    bool are_all_open = open == file->rows;
    const ogmct_table_row *heading = file->heading;
    bool has_two_names = heading && heading->separator == ',' && heading->count == 2;
    if (open == 0 || parted > 0 ||
        (are_all_open && has_two_names &&
         names(file, heading, 1, 0) != names(file, heading, 0, 0) &&
         (file->form->count > 1 || names(file, heading, 1, 0))))
        return true;
    reader pairs = *file;
    survey_columns(&pairs);
    const column *whole = pairs.columns, *part = whole + 1;
    if (are_all_open && (has_two_names || file->form->count > 1 || file->rows == 1 ||
                         (!whole->skips && fabs(whole->first - 0.5) < 1 && part->is_varied)))
        return ogmct_reject_row(
            &file->table, file->begin, file->error,
            "%s,%s could be two numbers or one with a decimal comma; write the %s with a decimal "
            "point, or put a heading such as index,%s above them",
            file->begin->cells[0], file->begin->cells[1], file->form->plural,
            file->form->columns[0].label);
    FOR_EACH_ROW (file)
        if (row->may_be_number)
            ogmct_join_decimal_comma(row);
    return true;
}

/* The only column of that name or, of several, the only one that varies; else SIZE_MAX. */
static size_t find_named(const reader *file, size_t wanted)
{
    size_t counts[2] = {0}, places[2] = {SIZE_MAX, SIZE_MAX};
    for (size_t c = 0; file->heading && c < file->width; c++)
        if (names(file, file->heading, c, wanted)) {
            counts[file->columns[c].is_varied]++;
            places[file->columns[c].is_varied] = c;
        }
    return counts[true] == 1                         ? places[true]
           : counts[true] == 0 && counts[false] == 1 ? places[false]
                                                     : SIZE_MAX;
}

typedef enum { ALL_NUMBERS, LESS_INDEX, LESS_REGULAR } column_filter;

/* Overwrites `places`, and returns how many there are. */
static size_t list_columns(const reader *file, column_filter filter, size_t *places)
{
    size_t count = 0, indices = 0;
    for (size_t c = 0; c < file->width; c++) {
        const column *own = &file->columns[c];
        if (own->numbers == 0 || own->is_other)
            continue;
        bool is_index = !own->skips && own->is_varied && (indices++ == 0 || filter == LESS_REGULAR);
        if (filter == ALL_NUMBERS ||
            (!is_index &&
             (filter == LESS_INDEX || (own->is_varied && fabs(own->first) <= LARGEST_GUESSED))))
            places[count++] = c;
    }
    return count;
}

/* What the heading does name must stand where the order puts it. */
static bool take_in_order(reader *file, column_filter filter)
{
    size_t places[MOST_COLUMNS], count = list_columns(file, filter, places);
    bool fits = count >= file->form->required && count <= file->form->count - file->form->extras;
    for (size_t i = 0; fits && i < file->form->count; i++)
        fits = file->places[i] == SIZE_MAX || (i < count && file->places[i] == places[i]);
    for (size_t i = 0; fits && i < count; i++)
        file->places[i] = places[i];
    return fits;
}

static bool reject_columns(const reader *file)
{
    const ogmct_table_form *form = file->form;
    ogmct_phrase labels = ogmct_phrase_of("%s", form->columns[0].label);
    for (size_t i = 1; i < form->count - form->extras; i++)
        labels = ogmct_phrase_of("%s %s", labels.text, form->columns[i].label);
    size_t numeric = list_columns(file, ALL_NUMBERS, (size_t[MOST_COLUMNS]){0});
    if (numeric < form->required && form->required > 1)
        return ogmct_reject_row(&file->table, file->begin, file->error,
                                "it has %zu numbers, but the %s need %zu: %s", numeric,
                                form->plural, form->required, labels.text);
    return ogmct_reject(file->error,
                        "%s: it is not clear which of its %zu columns hold the %s; keep only "
                        "those, or put a line above it that names each column, with '%s' for them",
                        file->table.text.path, file->width, form->plural, labels.text);
}

/* A cell that names two columns is part of a sentence. */
static bool is_sentence(const reader *file)
{
    for (size_t i = 1; i < file->form->count; i++)
        if (file->places[i] != SIZE_MAX && file->places[i] == file->places[i - 1])
            return true;
    return false;
}

static bool find_columns(reader *file)
{
    const ogmct_table_form *form = file->form;
    for (size_t c = 0; c < file->width; c++)
        file->columns[c].is_other = file->heading && matches(other_names, file->heading->cells[c]);
    size_t named = 0, required = 0;
    for (size_t i = 0; i < form->count; i++) {
        file->places[i] = find_named(file, i);
        named += file->places[i] != SIZE_MAX;
        required += file->places[i] != SIZE_MAX && i < form->required;
    }
    if (is_sentence(file))
        return false;
    /* A further column of numbers could be one that is wanted, or anything else. */
    if (required == form->required)
        return named >= form->count - form->extras ||
               list_columns(file, LESS_INDEX, (size_t[MOST_COLUMNS]){0}) <= named;
    return (!form->may_count_rows && file->rows > 4 && take_in_order(file, LESS_INDEX)) ||
           take_in_order(file, ALL_NUMBERS) ||
           take_in_order(file, form->count == 1 ? LESS_REGULAR : LESS_INDEX);
}

/* A heading counts only if it has a name for each column, and a comment only if it helps. */
static bool choose_columns(reader *file)
{
    if (file->heading &&
        (file->heading->count < file->width || filled_cells(file->heading) > file->width))
        file->heading = NULL;
    if (find_columns(file))
        return true;
    if (file->heading && file->heading->is_comment)
        file->heading = NULL;
    return find_columns(file) || reject_columns(file);
}

/* Between spaces, a number too few or too many puts the others in the wrong columns. And a row that
 * starts unlike the rest may be a total. */
static bool read_row(const reader *file, const ogmct_table_row *row, double *numbers)
{
    for (size_t i = 0; i < file->form->count; i++)
        if (file->places[i] != SIZE_MAX &&
            !ogmct_cell_number(&file->table, row, file->places[i], file->form->columns[i].what,
                               &numbers[i], file->error))
            return false;
    for (size_t c = 0; c < (row->separator == ' ' ? file->width : 1); c++)
        if (ogmct_parse_number(ogmct_cell_at(row, c), &(double){0}) !=
            (2 * file->columns[c].numbers > file->rows))
            return ogmct_reject_row(&file->table, row, file->error,
                                    "this row is unlike the others in column %zu", c + 1);
    return true;
}

/* One row may be all of a single column, after a name for it. */
static double *read_list(reader *file)
{
    ogmct_table_row *row = file->begin;
    ogmct_drop_empty_cells(row);
    size_t first = row->count > 1 && names(file, row, 0, 0);
    file->rows = row->count - first;
    double *numbers = ogmct_allocate(file->rows, sizeof *numbers, file->error);
    bool is_read = numbers != NULL;
    for (size_t i = 0; is_read && i < file->rows; i++)
        is_read = ogmct_cell_number(&file->table, row, first + i, file->form->columns[0].what,
                                    &numbers[i], file->error);
    return is_read ? numbers : (free(numbers), NULL);
}

static double *read_rows(reader *file)
{
    if (file->table.rows)
        find_rows(file);
    if (!file->table.rows || file->rows == 0)
        return ogmct_error_set(file->error, true, "%s: the file holds no %s", file->table.text.path,
                               file->form->plural),
               NULL;
    drop_padding(file);
    if (!settle_commas(file))
        return NULL;
    if (file->rows == 1 && file->form->count == 1)
        return read_list(file);
    survey_columns(file);
    double *numbers =
        choose_columns(file)
            ? ogmct_allocate(file->rows, file->form->count * sizeof *numbers, file->error)
            : NULL;
    size_t index = 0;
    FOR_EACH_ROW (file)
        if (numbers && !read_row(file, row, numbers + index++ * file->form->count))
            return free(numbers), NULL;
    return numbers;
}

double *ogmct_read_columns(const char *path, const ogmct_table_form *form, size_t *rows,
                           ogmct_error *error)
{
    reader file = {form, .error = error};
    double *numbers = ogmct_table_read(&file.table, path, error) ? read_rows(&file) : NULL;
    ogmct_table_release(&file.table);
    *rows = file.rows;
    return numbers;
}
