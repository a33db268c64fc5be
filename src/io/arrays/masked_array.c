#include "io/arrays/masked_array.h"

#include <math.h>

typedef struct {
    ogmct_dataset base;
    ogmct_dataset *array;
    const unsigned char *is_masked;
} masked_array;

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    const masked_array *masked = (masked_array *)base;
    if (!masked->array->read(masked->array, frame, rows, values, error))
        return false;
    for (size_t i = 0; i < rows.count; i++, values += base->columns) {
        const unsigned char *is_masked =
            masked->is_masked + (frame * base->rows + ogmct_selected(rows, i)) * base->columns;
        for (size_t column = 0; column < base->columns; column++)
            values[column] = is_masked[column] ? NAN : values[column];
    }
    return true;
}

static void release(ogmct_dataset *base)
{
    ogmct_dataset_close(((masked_array *)base)->array);
}

ogmct_dataset *ogmct_masked_array(ogmct_dataset *array, const unsigned char *is_masked,
                                  ogmct_error *error)
{
    if (!array || !is_masked)
        return array;
    masked_array *masked = ogmct_dataset_create(sizeof *masked, array->name, error);
    if (!masked) {
        ogmct_dataset_close(array);
        return NULL;
    }
    char *name = masked->base.name;
    *masked = (masked_array){*array, array, is_masked};
    masked->base.name = name;
    masked->base.read = read_rows;
    masked->base.release = release;
    return &masked->base;
}
