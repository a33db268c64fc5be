#include "source/view_tables.h"

#include "base/memory.h"
#include "base/number.h"
#include "io/text/table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LARGEST_SHIFT 1e6

static bool read_array(ogmct_dataset *array, const ogmct_shifts *shifts, ogmct_error *error)
{
    bool is_list = array->rows == 1 && array->columns == shifts->views;
    if (array->frames != 1 || !(is_list || (array->rows == shifts->views && array->columns <= 2)))
        return ogmct_reject(error, "%s: the shape is %s, but must be %zu x 2: a row for each view",
                            array->name, ogmct_dataset_shape(array).text, shifts->views);
    double *values = ogmct_allocate(2 * shifts->views, sizeof *values, error);
    bool is_read = values && array->read(array, 0, ogmct_select_all(array->rows), values, error),
         has_both = !is_list && array->columns == 2;
    for (size_t view = 0; is_read && view < shifts->views; view++)
        shifts->of[view] = has_both ? (ogmct_shift){values[2 * view], values[2 * view + 1]}
                                    : (ogmct_shift){values[view]};
    free(values);
    return is_read;
}

static bool check_heading(const ogmct_table *table, ogmct_error *error)
{
    const char *first = table->count > 0 ? table->fields[0] : "";
    bool names_rows = strcasecmp(first, "y") == 0 || strcasecmp(first, "dy") == 0 ||
                      strncasecmp(first, "row", 3) == 0 || strncasecmp(first, "vert", 4) == 0;
    return !names_rows ||
           ogmct_reject_line(
               &table->text, error,
               "the heading starts with '%.40s', but the shift in columns must come first", first);
}

/* `fields` is what the lines before have had, or 0. */
static bool read_line(const ogmct_table *table, size_t fields, ogmct_shift *shift,
                      ogmct_error *error)
{
    if (table->count > 2 || (fields && table->count != fields))
        return ogmct_reject_line(&table->text, error,
                                 "it has %zu values, but every line must have a shift in columns, "
                                 "or that and one in rows",
                                 table->count);
    if (table->has_commas_only && table->count == 2 && !strpbrk(table->fields[0], ".") &&
        strspn(table->fields[1], "0123456789") == strlen(table->fields[1]))
        return ogmct_reject_line(
            &table->text, error,
            "%s,%s could be one number or two; write a decimal point, or a space between two",
            table->fields[0], table->fields[1]);
    return ogmct_table_number(table, 0, "the shift in columns", &shift->across, error) &&
           (table->count == 1 ||
            ogmct_table_number(table, 1, "the shift in rows", &shift->along, error));
}

static bool read_table(const char *path, const ogmct_shifts *shifts, ogmct_error *error)
{
    ogmct_table table;
    size_t count = 0, fields = 0;
    bool is_read = ogmct_table_open(&table, path, error);
    while (is_read && (is_read = ogmct_table_next(&table, error)) && table.count > 0) {
        ogmct_table_drop_empty(&table);
        if (count == 0 && ogmct_is_heading(&table)) {
            is_read = check_heading(&table, error);
            continue;
        }
        is_read = read_line(&table, fields,
                            count < shifts->views ? &shifts->of[count] : &(ogmct_shift){0}, error);
        fields = table.count;
        count++;
    }
    ogmct_table_release(&table);
    return is_read && (count == shifts->views ||
                       ogmct_reject(error, "%s: it has %zu shifts, but the scan has %zu views",
                                    path, count, shifts->views));
}

bool ogmct_read_shifts(const ogmct_input *source, ogmct_shifts *shifts, ogmct_error *error)
{
    shifts->of = ogmct_allocate(shifts->views, sizeof *shifts->of, error);
    bool is_array = ogmct_is_array_input(source);
    ogmct_dataset *array = shifts->of && is_array ? ogmct_input_open(source, NULL, error) : NULL;
    if (!shifts->of || (is_array && !array))
        return false;
    bool is_read =
        array ? read_array(array, shifts, error) : read_table(source->locator, shifts, error);
    ogmct_dataset_close(array);
    if (is_read && ogmct_counts_rows(&shifts->of->across, shifts->views, 2))
        is_read = ogmct_reject(
            error, "%s: its first column counts the views, but must have the shifts in columns",
            source->locator);
    for (size_t view = 0; is_read && view < shifts->views; view++)
        is_read =
            fabs(shifts->of[view].across) + fabs(shifts->of[view].along) <= LARGEST_SHIFT ||
            ogmct_reject(error, "%s: view %zu has %g and %g, which cannot be a shift",
                         source->locator, view, shifts->of[view].across, shifts->of[view].along);
    return is_read || ogmct_blame(error, source->key);
}

bool ogmct_write_shifts(FILE *stream, const void *content, ogmct_error *error)
{
    (void)error;
    const ogmct_shifts *shifts = content;
    fputs("# How far each view has moved, in columns and in rows.\n", stream);
    for (size_t view = 0; view < shifts->views; view++)
        fprintf(stream, "%s %s\n", ogmct_exact_text(shifts->of[view].across).text,
                ogmct_exact_text(shifts->of[view].along).text);
    return true;
}

#define LARGEST_LEVEL 80

float *ogmct_read_air_levels(const ogmct_input *input, size_t views, ogmct_error *error)
{
    size_t count;
    double *table = ogmct_read_list(input, &ogmct_air_level, &count, &(ogmct_phrase){""}, error);
    bool is_sound =
        table &&
        (count == views ||
         ogmct_reject_setting(error, "prepare.levels has %zu values, but the scan has %zu views",
                              count, views)) &&
        (!ogmct_counts_rows(table, count, 1) ||
         ogmct_reject_setting(
             error, "prepare.levels only counts the views; is its column of levels empty?"));
    for (size_t view = 0; is_sound && view < views; view++)
        is_sound =
            fabs(table[view]) <= LARGEST_LEVEL ||
            ogmct_reject_setting(
                error, "prepare.levels has %g for view %zu, but a level is -log(beam / flat)",
                table[view], view);
    float *levels = is_sound ? ogmct_allocate(views, sizeof *levels, error) : NULL;
    for (size_t view = 0; levels && view < views; view++)
        levels[view] = (float)table[view];
    free(table);
    return levels;
}

bool ogmct_write_air_levels(FILE *stream, const void *content, ogmct_error *error)
{
    (void)error;
    const ogmct_air_levels *levels = content;
    fputs("# What air reads in each view, as a line integral.\n", stream);
    for (size_t view = 0; view < levels->views; view++)
        fprintf(stream, "%.9g\n", levels->of[view]);
    return true;
}
