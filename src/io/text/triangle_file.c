#include "io/text/triangle_file.h"

#include "base/memory.h"
#include "base/number.h"
#include "io/text/table.h"

#include <stdlib.h>

typedef struct {
    ogmct_table table;
    double *values;
    size_t count, rows;
    size_t side; /* of a square; 0 for a triangle */
} reader;

static bool check_width(reader *triangle, ogmct_error *error)
{
    const ogmct_table *table = &triangle->table;
    size_t row = triangle->rows;
    if (row == 1 && table->count > 1)
        triangle->side = table->count;
    if (row > OGMCT_MOST_TRIANGLE_ROWS)
        return ogmct_reject_line(&table->text, error, "there may be at most %d rows",
                                 OGMCT_MOST_TRIANGLE_ROWS);
    if (triangle->side && row > triangle->side)
        return ogmct_reject_line(&table->text, error,
                                 "this is row %zu of a square with %zu columns", row,
                                 triangle->side);
    size_t expected = triangle->side ? triangle->side : row;
    return table->count == expected ||
           ogmct_reject_line(&table->text, error, "row %zu has %zu numbers, but needs %zu", row,
                             table->count, expected);
}

static bool read_row(reader *triangle, ogmct_error *error)
{
    const ogmct_table *table = &triangle->table;
    for (size_t i = 0; i < table->count; i++) {
        double value;
        if (!ogmct_table_number(table, i, "a coefficient", &value, error))
            return false;
        if (i >= triangle->rows && value != 0)
            return ogmct_reject_line(&table->text, error,
                                     "row %zu has %zu numbers, but only the first %zu may "
                                     "be other than 0%s",
                                     triangle->rows, table->count, triangle->rows,
                                     table->has_commas_only ? "; for a decimal mark, write a point"
                                                            : "");
        if (i >= triangle->rows)
            continue;
        double *values = ogmct_grow(triangle->values, triangle->count, sizeof *values, error);
        if (!values)
            return false;
        triangle->values = values;
        values[triangle->count++] = value;
    }
    return true;
}

static bool read_rows(reader *triangle, ogmct_error *error)
{
    ogmct_table *table = &triangle->table;
    for (;;) {
        if (!ogmct_table_next(table, error))
            return false;
        if (table->count == 0)
            break;
        ogmct_table_drop_empty(table);
        triangle->rows++;
        if (!check_width(triangle, error) || !read_row(triangle, error))
            return false;
    }
    if (triangle->rows < triangle->side)
        return ogmct_reject_line(&table->text, error,
                                 "the file ends after %zu rows of a square with %zu columns",
                                 triangle->rows, triangle->side);
    return triangle->rows > 0 ||
           ogmct_reject(error, "%s: the file holds no coefficients", table->text.path);
}

double *ogmct_triangle_read(const char *path, size_t *rows, ogmct_error *error)
{
    reader triangle = {0};
    if (!ogmct_table_open(&triangle.table, path, error) || !read_rows(&triangle, error)) {
        free(triangle.values);
        triangle.values = NULL;
    }
    ogmct_table_release(&triangle.table);
    *rows = triangle.rows;
    return triangle.values;
}

void ogmct_triangle_write(FILE *stream, const double *values, size_t rows)
{
    for (size_t row = 1; row <= rows; row++)
        for (size_t i = 1; i <= row; i++)
            fprintf(stream, "%s%c", ogmct_exact_text(*values++).text, i < row ? ' ' : '\n');
}
