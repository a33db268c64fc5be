#include "phantom/shape_table.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "io/text/table.h"

#include <math.h>
#include <strings.h>

/* The numbers after the row's first word. */
static bool read_numbers(const ogmct_table *table, const char *const *names, size_t count,
                         double *numbers, ogmct_error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (!ogmct_table_number(table, i + 1, names[i], &numbers[i], error))
            return false;
        if (fabs(numbers[i]) > 1e12)
            return ogmct_reject_line(&table->text, error, "%s is beyond 1e12", names[i]);
    }
    return table->count == count + 1 ||
           ogmct_reject_line(&table->text, error, "%s takes %zu numbers, but has %zu",
                             table->fields[0], count, table->count - 1);
}

static void add_clip(ogmct_shape *shape, double distance, double degrees)
{
    shape->clips[shape->clip_count++] =
        (ogmct_clip){cos(degrees * OGMCT_DEGREE), sin(degrees * OGMCT_DEGREE), distance};
}

static ogmct_shape *add_shape(const ogmct_table *table, ogmct_shapes *shapes, ogmct_error *error)
{
    if (shapes->count == OGMCT_MOST_SHAPES) {
        (void)ogmct_reject_line(&table->text, error, "a phantom has at most %d shapes",
                                OGMCT_MOST_SHAPES);
        return NULL;
    }
    ogmct_shape *items = ogmct_grow(shapes->items, shapes->count, sizeof *items, error);
    if (!items)
        return NULL;
    shapes->items = items;
    return &items[shapes->count++];
}

static bool read_shape(const ogmct_table *table, bool is_rectangle, ogmct_shapes *shapes,
                       ogmct_error *error)
{
    static const char *const names[] = {"x", "y", "a", "b", "the angle", "the value"};
    double row[OGMCT_COUNT(names)];
    if (!read_numbers(table, names, OGMCT_COUNT(names), row, error))
        return false;
    double a = row[2], b = row[3], degrees = row[4], room = is_rectangle ? 1.5 : 1;
    if (a < 1e-12 || b < 1e-12)
        return ogmct_reject_line(&table->text, error, "a and b must be positive");
    ogmct_shape *shape = add_shape(table, shapes, error);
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

static bool read_solid(const ogmct_table *table, bool is_ellipsoid, ogmct_shapes *shapes,
                       ogmct_error *error)
{
    static const char *const names[] = {"x", "y", "z", "a", "b", "c", "the angle", "the value"};
    double row[OGMCT_COUNT(names)];
    if (!read_numbers(table, names, OGMCT_COUNT(names), row, error))
        return false;
    if (row[3] < 1e-12 || row[4] < 1e-12 || row[5] < 1e-12)
        return ogmct_reject_line(&table->text, error, "a, b and c must be positive");
    ogmct_shape *shape = add_shape(table, shapes, error);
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

static bool read_clip(const ogmct_table *table, ogmct_shapes *shapes, ogmct_error *error)
{
    static const char *const names[] = {"the distance", "the angle"};
    double row[OGMCT_COUNT(names)];
    if (!read_numbers(table, names, OGMCT_COUNT(names), row, error))
        return false;
    if (shapes->count == 0)
        return ogmct_reject_line(&table->text, error, "clip must follow a shape");
    ogmct_shape *shape = &shapes->items[shapes->count - 1];
    if (shape->clip_count == OGMCT_MOST_CLIPS)
        return ogmct_reject_line(&table->text, error, "a shape has at most %d straight sides",
                                 OGMCT_MOST_CLIPS);
    add_clip(shape, row[0], row[1]);
    return true;
}

static bool read_row(const ogmct_table *table, ogmct_shapes *shapes, ogmct_error *error)
{
    const char *word = table->fields[0];
    if (strcasecmp(word, "ellipse") == 0)
        return read_shape(table, false, shapes, error);
    if (strcasecmp(word, "rectangle") == 0)
        return read_shape(table, true, shapes, error);
    if (strcasecmp(word, "ellipsoid") == 0)
        return read_solid(table, true, shapes, error);
    if (strcasecmp(word, "cylinder") == 0)
        return read_solid(table, false, shapes, error);
    if (strcasecmp(word, "clip") == 0)
        return read_clip(table, shapes, error);
    if (strcasecmp(word, "extent") == 0)
        return read_numbers(table, (const char *const[]){"the extent"}, 1, &shapes->extent,
                            error) &&
               (shapes->extent >= 1e-12 ||
                ogmct_reject_line(&table->text, error, "the extent must be positive"));
    return ogmct_reject_line(&table->text, error,
                             "found '%.60s', but a row starts with ellipse, rectangle, ellipsoid, "
                             "cylinder, clip or extent, "
                             "and a comment with #",
                             word);
}

bool ogmct_shape_table_read(const char *path, ogmct_shapes *shapes, ogmct_error *error)
{
    *shapes = (ogmct_shapes){.extent = 1};
    ogmct_table table;
    bool is_read = ogmct_table_open(&table, path, error) && ogmct_table_next(&table, error);
    while (is_read && table.count > 0) {
        ogmct_table_drop_empty(&table);
        is_read = read_row(&table, shapes, error) && ogmct_table_next(&table, error);
    }
    ogmct_table_release(&table);
    return is_read &&
           (shapes->count > 0 || ogmct_reject(error, "%s: the table has no shapes", path));
}
