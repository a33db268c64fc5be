#include "io/arrays/list.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    ogmct_dataset base;
    double *values;
} list;

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    (void)frame, (void)error;
    memcpy(values, ((list *)base)->values, rows.count * base->columns * sizeof *values);
    return true;
}

static void release(ogmct_dataset *base)
{
    free(((list *)base)->values);
}

ogmct_dataset *ogmct_list_open(const char *name, double *values, size_t count, const char *unit,
                               ogmct_error *error)
{
    list *numbers = values ? ogmct_dataset_create(sizeof *numbers, name, error) : NULL;
    if (!numbers)
        return free(values), NULL;
    *numbers = (list){
        {numbers->base.name, .sample = {OGMCT_FLOAT, 64}, .read = read_rows, .release = release},
        values};
    snprintf(numbers->base.unit, sizeof numbers->base.unit, "%s", unit);
    if (ogmct_dataset_set_shape(&numbers->base, 1, &count, error))
        return &numbers->base;
    ogmct_dataset_close(&numbers->base);
    return NULL;
}
