#include "phantom/shape_table.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/numeric.h"
#include "io/text/table.h"

#include <ctype.h>
#include <math.h>
#include <stdint.h>
#include <string.h>
#include <strings.h>

typedef struct {
    ogmct_table table;
    const ogmct_table_row *heading; /* that names the columns, or NULL */
    ogmct_table_row *row;
    size_t word; /* the cell that names the row's kind */
} reader;

/* The column under that heading, which may have a unit after it; else SIZE_MAX. */
static size_t find_column(const ogmct_table_row *heading, const char *name)
{
    name = strrchr(name, ' ') ? strrchr(name, ' ') + 1 : name;
    for (size_t i = 0; heading && i < heading->count; i++)
        if (strncasecmp(heading->cells[i], name, strlen(name)) == 0 &&
            !isalnum((unsigned char)heading->cells[i][strlen(name)]))
            return i;
    return SIZE_MAX;
}

/* By the heading, if that names them all. Otherwise they follow the row's word. */
static bool read_numbers(const reader *file, const char *const *names, size_t count,
                         double *numbers, ogmct_error *error)
{
    ogmct_table_row *row = file->row;
    bool are_named = true;
    for (size_t i = 0; i < count; i++)
        are_named &= find_column(file->heading, names[i]) != SIZE_MAX;
    if (!are_named) {
        for (size_t i = 0; i < file->word; i++)
            *row->cells[i] = '\0';
        ogmct_drop_empty_cells(row);
    }
    for (size_t i = 0; i < count; i++) {
        if (!ogmct_cell_number(&file->table, row,
                               are_named ? find_column(file->heading, names[i]) : i + 1, names[i],
                               &numbers[i], error))
            return false;
        if (fabs(numbers[i]) > 1e12)
            return ogmct_reject_row(&file->table, row, error, "%s is beyond 1e12", names[i]);
    }
    return are_named || !ogmct_is_meant_as_number(ogmct_cell_at(row, count + 1)) ||
           ogmct_reject_row(&file->table, row, error, "%s takes %zu numbers, but has %zu",
                            row->cells[0], count, row->count - 1);
}

static void add_clip(ogmct_shape *shape, double distance, double degrees)
{
    shape->clips[shape->clip_count++] =
        (ogmct_clip){cos(degrees * OGMCT_DEGREE), sin(degrees * OGMCT_DEGREE), distance};
}

static ogmct_shape *add_shape(const reader *file, ogmct_shapes *shapes, ogmct_error *error)
{
    if (shapes->count == OGMCT_MOST_SHAPES) {
        (void)ogmct_reject_row(&file->table, file->row, error, "a phantom has at most %d shapes",
                               OGMCT_MOST_SHAPES);
        return NULL;
    }
    ogmct_shape *items = ogmct_grow(shapes->items, shapes->count, sizeof *items, error);
    if (!items)
        return NULL;
    shapes->items = items;
    return &items[shapes->count++];
}

static bool read_shape(const reader *file, bool is_rectangle, ogmct_shapes *shapes,
                       ogmct_error *error)
{
    static const char *const names[] = {"x", "y", "a", "b", "the angle", "the value"};
    double row[OGMCT_COUNT(names)];
    if (!read_numbers(file, names, OGMCT_COUNT(names), row, error))
        return false;
    double a = row[2], b = row[3], degrees = row[4], room = is_rectangle ? 1.5 : 1;
    if (a < 1e-12 || b < 1e-12)
        return ogmct_reject_row(&file->table, file->row, error, "a and b must be positive");
    ogmct_shape *shape = add_shape(file, shapes, error);
    if (!shape)
        return false;
    *shape = (ogmct_shape){row[0],
                           row[1],
                           room * a,
                           room * b,
                           cos(degrees * OGMCT_DEGREE),
                           sin(degrees * OGMCT_DEGREE),
                           .value = row[5]};
    for (int side = 0; is_rectangle && side < 4; side++)
        add_clip(shape, side % 2 ? b : a, degrees + 90 * side);
    return true;
}

static bool read_solid(const reader *file, bool is_ellipsoid, ogmct_shapes *shapes,
                       ogmct_error *error)
{
    static const char *const names[] = {"x", "y", "z", "a", "b", "c", "the angle", "the value"};
    double row[OGMCT_COUNT(names)];
    if (!read_numbers(file, names, OGMCT_COUNT(names), row, error))
        return false;
    if (row[3] < 1e-12 || row[4] < 1e-12 || row[5] < 1e-12)
        return ogmct_reject_row(&file->table, file->row, error, "a, b and c must be positive");
    ogmct_shape *shape = add_shape(file, shapes, error);
    if (shape)
        *shape = (ogmct_shape){row[0],
                               row[1],
                               row[3],
                               row[4],
                               cos(row[6] * OGMCT_DEGREE),
                               sin(row[6] * OGMCT_DEGREE),
                               .value = row[7],
                               .z = row[2],
                               .c = row[5],
                               .is_ellipsoid = is_ellipsoid};
    return shape != NULL;
}

static bool read_clip(const reader *file, ogmct_shapes *shapes, ogmct_error *error)
{
    static const char *const names[] = {"the distance", "the angle"};
    double row[OGMCT_COUNT(names)];
    if (!read_numbers(file, names, OGMCT_COUNT(names), row, error))
        return false;
    if (shapes->count == 0)
        return ogmct_reject_row(&file->table, file->row, error, "clip must follow a shape");
    ogmct_shape *shape = &shapes->items[shapes->count - 1];
    if (shape->clip_count == OGMCT_MOST_CLIPS)
        return ogmct_reject_row(&file->table, file->row, error,
                                "a shape has at most %d straight sides", OGMCT_MOST_CLIPS);
    add_clip(shape, row[0], row[1]);
    return true;
}

static bool read_row(const reader *file, ogmct_shapes *shapes, ogmct_error *error)
{
    const char *word = file->row->cells[file->word];
    if (strcasecmp(word, "ellipse") == 0)
        return read_shape(file, false, shapes, error);
    if (strcasecmp(word, "rectangle") == 0)
        return read_shape(file, true, shapes, error);
    if (strcasecmp(word, "ellipsoid") == 0)
        return read_solid(file, true, shapes, error);
    if (strcasecmp(word, "cylinder") == 0)
        return read_solid(file, false, shapes, error);
    if (strcasecmp(word, "clip") == 0)
        return read_clip(file, shapes, error);
    if (strcasecmp(word, "extent") == 0)
        return read_numbers(file, (const char *const[]){"the extent"}, 1, &shapes->extent, error) &&
               (shapes->extent >= 1e-12 ||
                ogmct_reject_row(&file->table, file->row, error, "the extent must be positive"));
    return ogmct_reject_row(&file->table, file->row, error,
                            "found '%.60s', but a row starts with ellipse, rectangle, ellipsoid, "
                            "cylinder, clip or extent, "
                            "and a comment with #",
                            word);
}

/* The cell that names a kind of row; else the first that is filled. */
static bool find_word(reader *file)
{
    static const char *const words[] = {"ellipse",  "rectangle", "ellipsoid",
                                        "cylinder", "clip",      "extent"};
    const ogmct_table_row *row = file->row;
    for (file->word = 0; file->word < row->count; file->word++)
        for (size_t i = 0; i < OGMCT_COUNT(words); i++)
            if (strcasecmp(row->cells[file->word], words[i]) == 0)
                return ogmct_count_numbers(row) > 0 || row->count == 1;
    for (file->word = 0; file->word + 1 < row->count && !*row->cells[file->word];)
        file->word++;
    return false;
}

/* A title has more words than numbers, unlike a row whose word is misspelt. */
static bool is_title(const ogmct_table_row *row)
{
    size_t numbers = 0, others = 0;
    for (size_t i = 0; i < row->count; i++)
        ++*(ogmct_parse_number(row->cells[i], &(double){0}) ? &numbers
            : *row->cells[i]                                ? &others
                                                            : &(size_t){0});
    return others > numbers;
}

bool ogmct_shape_table_read(const char *path, ogmct_shapes *shapes, ogmct_error *error)
{
    *shapes = (ogmct_shapes){.extent = 1};
    reader file = {0};
    bool is_read = ogmct_table_read(&file.table, path, error);
    for (size_t i = 0; is_read && i < file.table.count; i++) {
        file.row = &file.table.rows[i];
        if (file.row->is_comment)
            continue;
        if (!find_word(&file) && shapes->count == 0 && is_title(file.row))
            file.heading = file.row;
        else
            is_read = read_row(&file, shapes, error);
    }
    ogmct_table_release(&file.table);
    return is_read &&
           (shapes->count > 0 || ogmct_reject(error, "%s: the table has no shapes", path));
}
