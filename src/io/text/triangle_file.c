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

static bool check_width(reader *triangle, const ogmct_table_row *cells, ogmct_error *error)
{
    const ogmct_table *table = &triangle->table;
    size_t row = triangle->rows;
    if (row == 1 && cells->count > 1)
        triangle->side = cells->count;
    if (row > OGMCT_MOST_TRIANGLE_ROWS)
        return ogmct_reject_row(table, cells, error, "there may be at most %d rows",
                                OGMCT_MOST_TRIANGLE_ROWS);
    if (triangle->side && row > triangle->side)
        return ogmct_reject_row(table, cells, error, "this is row %zu of a square with %zu columns",
                                row, triangle->side);
    size_t expected = triangle->side ? triangle->side : row;
    return cells->count == expected ||
           ogmct_reject_row(table, cells, error, "row %zu has %zu numbers, but needs %zu", row,
                            cells->count, expected);
}

static bool read_row(reader *triangle, const ogmct_table_row *cells, ogmct_error *error)
{
    const ogmct_table *table = &triangle->table;
    for (size_t i = 0; i < cells->count; i++) {
        double value;
        if (!ogmct_cell_number(table, cells, i, "a coefficient", &value, error))
            return false;
        if (i >= triangle->rows && value != 0)
            return ogmct_reject_row(table, cells, error,
                                    "row %zu has %zu numbers, but only the first %zu may "
                                    "be other than 0%s",
                                    triangle->rows, cells->count, triangle->rows,
                                    cells->separator == ',' ? "; for a decimal mark, write a point"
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
    const ogmct_table *table = &triangle->table;
    ogmct_table_row *cells = NULL;
    for (size_t i = 0; i < table->count; i++) {
        cells = &table->rows[i];
        ogmct_drop_empty_cells(cells);
        if (cells->is_comment ||
            (triangle->rows == 0 && !ogmct_is_meant_as_number(cells->cells[0])))
            continue;
        /* Only 0 may follow the first coefficient. */
        if (++triangle->rows == 1 && cells->may_be_number && strtod(cells->cells[1], NULL) != 0)
            ogmct_join_decimal_comma(cells);
        if (!check_width(triangle, cells, error) || !read_row(triangle, cells, error))
            return false;
    }
    if (cells && triangle->rows < triangle->side)
        return ogmct_reject_row(table, cells, error,
                                "the file ends after %zu rows of a square with %zu columns",
                                triangle->rows, triangle->side);
    return triangle->rows > 0 ||
           ogmct_reject(error, "%s: the file holds no coefficients", table->text.path);
}

double *ogmct_triangle_read(const char *path, size_t *rows, ogmct_error *error)
{
    reader triangle = {0};
    if (!ogmct_table_read(&triangle.table, path, error) || !read_rows(&triangle, error)) {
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
