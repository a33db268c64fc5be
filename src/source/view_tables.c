#include "source/view_tables.h"

#include "base/memory.h"
#include "base/number.h"

#include <math.h>
#include <stdlib.h>

/* No detector has so many columns, and no beam is dimmed by more. */
#define LARGEST_SHIFT 1e6
#define LARGEST_LEVEL 80

static bool counts_views(const double *table, size_t views, size_t width)
{
    for (size_t view = 1; view < views; view++)
        if (table[view * width] != table[0] + (double)view)
            return false;
    return views > 4 && (table[0] == 0 || table[0] == 1);
}

static bool check_table(const ogmct_input *input, const ogmct_table_form *form, const double *table,
                        size_t views, double largest, ogmct_error *error)
{
    if (counts_views(table, views, form->count))
        return ogmct_reject_setting(error, "%s only counts the views; is its column of %s empty?",
                                    input->key, form->plural);
    for (size_t i = 0; i < views * form->count; i++)
        if (!(fabs(table[i]) <= largest))
            return ogmct_reject_setting(error, "%s has %g for view %zu, but %s is at most %g",
                                        input->key, table[i], i / form->count,
                                        form->columns[i % form->count].what, largest);
    return true;
}

static double *read_table(const ogmct_input *input, const ogmct_table_form *form, size_t views,
                          double largest, ogmct_error *error)
{
    size_t rows;
    double *table = ogmct_read_numbers(input, form, &rows, NULL, error);
    bool is_sound =
        table &&
        (rows == views || ogmct_reject_setting(error, "%s has %zu %s, but the scan has %zu views",
                                               input->key, rows, form->plural, views)) &&
        check_table(input, form, table, views, largest, error);
    return is_sound ? table : (free(table), NULL);
}

ogmct_shift *ogmct_read_shifts(const ogmct_input *input, size_t views, ogmct_error *error)
{
    double *table = read_table(input, &ogmct_shift_form, views, LARGEST_SHIFT, error);
    ogmct_shift *shifts = table ? ogmct_allocate(views, sizeof *shifts, error) : NULL;
    for (size_t view = 0; shifts && view < views; view++)
        shifts[view] = (ogmct_shift){table[3 * view], table[3 * view + 1], table[3 * view + 2]};
    free(table);
    return shifts;
}

float *ogmct_read_air_levels(const ogmct_input *input, size_t views, ogmct_error *error)
{
    double *table = read_table(input, &ogmct_level_form, views, LARGEST_LEVEL, error);
    float *levels = table ? ogmct_allocate(views, sizeof *levels, error) : NULL;
    for (size_t view = 0; levels && view < views; view++)
        levels[view] = (float)table[view];
    free(table);
    return levels;
}

bool ogmct_write_shifts(FILE *stream, const void *content, ogmct_error *error)
{
    (void)error;
    const ogmct_shifts *shifts = content;
    bool has_turns = false;
    for (size_t view = 0; view < shifts->views; view++)
        has_turns |= shifts->of[view].turn != 0;
    fputs(has_turns ? "# How far each view has moved, and the error of its angle in "
                      "degrees.\ncolumns rows turn\n"
                    : "# How far each view has moved, in columns and in rows.\n",
          stream);
    for (const ogmct_shift *own = shifts->of; own < shifts->of + shifts->views; own++)
        fprintf(stream, has_turns ? "%s %s %s\n" : "%s %s\n", ogmct_exact_text(own->across).text,
                ogmct_exact_text(own->along).text, ogmct_exact_text(own->turn).text);
    return true;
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
