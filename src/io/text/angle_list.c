#include "io/text/angle_list.h"

#include "base/memory.h"
#include "base/number.h"
#include "io/text/table.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const ogmct_quantity *quantity;
    ogmct_table table;
    double *angles;
    size_t count, rows;
    size_t heading_width; /* the fields in the last line of heading, if commas separate them */
    size_t first_width;
    size_t comma_rows; /* rows such as 12,5 */
    bool counts_up;    /* before their commas stand 0, 1, 2 ... or 1, 2, 3 ... */
    double first_whole, first_part;
    bool has_varied_parts;
    bool names_second;   /* that heading calls the second of two columns the angle */
    size_t named_column; /* the first that the last line of heading names for the quantity, or 0 */
    bool is_table;
} reader;

/* With one number on a row, nothing told the table that its comma is a decimal mark. */
static void rejoin_decimal_comma(reader *list)
{
    char **fields = list->table.fields;
    size_t length = strlen(fields[0]);
    if (list->table.count != 2 || fields[1] != fields[0] + length + 1 ||
        !list->table.has_commas_only || strpbrk(fields[0], ".eE") || strchr(fields[1], '.') ||
        !isdigit((unsigned char)*fields[1]))
        return;
    double whole = strtod(fields[0], NULL), part = strtod(fields[1], NULL);
    if (list->comma_rows == 0) {
        list->first_whole = whole;
        list->first_part = part;
    }
    list->counts_up =
        list->comma_rows == 0
            ? whole == 0 || whole == 1
            : list->counts_up && whole == list->first_whole + (double)list->comma_rows;
    list->has_varied_parts |= part != list->first_part;
    list->comma_rows++;
    fields[0][length] = ',';
    list->table.count = 1;
}

static bool read_row(reader *list, ogmct_error *error)
{
    ogmct_table *table = &list->table;
    for (size_t i = 0; i < table->count; i++)
        ogmct_drop_degree_sign(table->fields[i]);
    rejoin_decimal_comma(list);
    if (list->rows++ == 0)
        list->first_width = table->count;
    list->is_table = list->rows > 1 && (table->count > 1 || list->first_width > 1);
    if (list->is_table)
        return false;

    for (size_t i = 0; i < table->count; i++) {
        double *angles = ogmct_grow(list->angles, list->count, sizeof *angles, error);
        if (!angles)
            return false;
        list->angles = angles;
        if (!ogmct_table_number(table, i, list->quantity->one, &angles[list->count++], error))
            return false;
    }
    return true;
}

static void read_heading(reader *list)
{
    const ogmct_table *table = &list->table;
    list->heading_width = table->has_commas_only ? table->count : 1;
    list->named_column = 0;
    for (size_t i = table->count; i-- > 0;)
        if (ogmct_names_quantity(table->fields[i], list->quantity))
            list->named_column = i;
    list->names_second = list->named_column == 1 && list->heading_width == 2;
}

static bool read_rows(reader *list, ogmct_error *error)
{
    ogmct_table *table = &list->table;
    for (;;) {
        if (!ogmct_table_next(table, error))
            return false;
        if (table->count == 0)
            return true;
        bool lacks_named = table->ends_empty && table->count <= list->named_column;
        ogmct_table_drop_empty(table);
        if (list->rows == 0 && ogmct_may_be_heading(table->fields[0]))
            read_heading(list);
        else if (lacks_named)
            return ogmct_reject_line(&table->text, error, "%s is missing", list->quantity->one);
        else if (!read_row(list, error))
            return false;
    }
}

static bool is_unambiguous(const reader *list, ogmct_error *error)
{
    const char *path = list->table.text.path;
    bool could_be_pairs = list->heading_width == 2 || (list->counts_up && list->has_varied_parts);
    if (list->comma_rows == list->rows && (could_be_pairs || list->rows == 1))
        return ogmct_reject(
            error,
            "%s: a row such as %.0f,%.0f could be two numbers or one with a decimal "
            "comma; write the %ss with a decimal point, or put the heading index,%s above them",
            path, list->first_whole, list->first_part, list->quantity->name, list->quantity->name);
    return true;
}

/* A list fails at the second row of a table, or at a first with text in it. It takes rows that
 * start with text for headings, and two whole numbers for one with a decimal comma. */
static bool is_table(reader *list, bool is_read)
{
    if (is_read)
        return list->count == 0 || (list->names_second && list->comma_rows == list->rows);
    return list->is_table ||
           (list->rows == 1 && ogmct_table_next(&list->table, &(ogmct_error){0}) &&
            list->table.count > 0);
}

double *ogmct_angle_list_read(const char *path, const ogmct_quantity *quantity, size_t *count,
                              ogmct_error *error)
{
    reader list = {quantity};
    bool is_read = ogmct_table_open(&list.table, path, error) && read_rows(&list, error);
    bool has_columns = is_table(&list, is_read);
    if (has_columns || !is_read || !is_unambiguous(&list, error)) {
        free(list.angles);
        list.angles = NULL;
    }
    ogmct_table_release(&list.table);
    *count = list.count;
    return has_columns ? ogmct_angle_table_read(path, quantity, count, error) : list.angles;
}
