#include "io/arrays/memory_array.h"

typedef struct {
    ogmct_dataset base;
    const char *bytes;
} memory_array;

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    (void)error;
    size_t size = base->sample.bits / 8;
    for (size_t i = 0; i < rows.count; i++)
        ogmct_decode_samples(base->sample,
                             ((memory_array *)base)->bytes +
                                 (frame * base->rows + ogmct_selected(rows, i)) * base->columns *
                                     size,
                             size, base->columns, values + i * base->columns);
    return true;
}

ogmct_dataset *ogmct_memory_array_open(const char *name, const void *values, ogmct_sample sample,
                                       const size_t shape[3], ogmct_error *error)
{
    memory_array *array = ogmct_dataset_create(sizeof *array, name, error);
    if (!array)
        return NULL;
    array->bytes = values;
    array->base.sample = sample;
    array->base.read = read_rows;
    int rank = shape[0] == 1 ? 2 : 3;
    if (ogmct_dataset_set_shape(&array->base, rank, shape + 3 - rank, error))
        return &array->base;
    ogmct_dataset_close(&array->base);
    return NULL;
}
