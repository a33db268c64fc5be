#include "io/text/vector_table.h"

#include "base/memory.h"
#include "base/phrase.h"
#include "io/text/table.h"

#include <stdlib.h>

static bool read_view(const ogmct_table *table, size_t view, double *numbers, ogmct_error *error)
{
    if (table->count != OGMCT_VIEW_NUMBERS)
        return ogmct_reject_line(
            &table->text, error,
            "view %zu has %zu values, but needs 12: x, y and z of the source, of the detector's "
            "middle, and of the steps to the next column and row",
            view, table->count);
    for (size_t i = 0; i < OGMCT_VIEW_NUMBERS; i++)
        if (!ogmct_table_number(table, i,
                                ogmct_phrase_of("value %zu of view %zu", i + 1, view).text,
                                &numbers[i], error))
            return false;
    return true;
}

double *ogmct_vector_table_read(const char *path, size_t *views, ogmct_error *error)
{
    ogmct_table table;
    double *numbers = NULL;
    bool is_read = ogmct_table_open(&table, path, error);
    for (*views = 0; is_read && (is_read = ogmct_table_next(&table, error)) && table.count > 0;) {
        ogmct_table_drop_empty(&table);
        if (*views == 0 && ogmct_is_heading(&table))
            continue;
        double *grown = ogmct_grow(numbers, *views, OGMCT_VIEW_NUMBERS * sizeof *numbers, error);
        numbers = grown ? grown : numbers;
        is_read = grown && read_view(&table, *views, numbers + *views * OGMCT_VIEW_NUMBERS, error);
        ++*views;
    }
    ogmct_table_release(&table);
    if (is_read && (*views > 0 || ogmct_reject(error, "%s: it has no views", path)))
        return numbers;
    free(numbers);
    return NULL;
}
