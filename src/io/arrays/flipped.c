#include "io/arrays/flipped.h"

typedef struct {
    ogmct_dataset base;
    ogmct_dataset *stack;
    ogmct_flips flips;
} mirror;

/* Reverses the order of `count` runs of `length` values. */
static void reverse(double *values, size_t count, size_t length)
{
    for (size_t run = 0; run < count / 2; run++)
        for (size_t i = 0; i < length; i++) {
            double *early = values + run * length + i, kept = *early;
            double *late = values + (count - 1 - run) * length + i;
            *early = *late;
            *late = kept;
        }
}

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    const mirror *seen = (mirror *)base;
    if (seen->flips.rows)
        rows.start = base->rows - 1 - ogmct_selected(rows, rows.count - 1);
    if (!seen->stack->read(seen->stack, seen->flips.frames ? base->frames - 1 - frame : frame, rows,
                           values, error))
        return false;
    if (seen->flips.rows)
        reverse(values, rows.count, base->columns);
    for (size_t row = 0; seen->flips.columns && row < rows.count; row++)
        reverse(values + row * base->columns, base->columns, 1);
    return true;
}

static void release(ogmct_dataset *base)
{
    ogmct_dataset_close(((mirror *)base)->stack);
}

ogmct_dataset *ogmct_flipped(ogmct_dataset *stack, ogmct_flips flips, ogmct_error *error)
{
    if (!stack || !(flips.frames || flips.rows || flips.columns))
        return stack;
    mirror *seen = ogmct_dataset_create(sizeof *seen, stack->name, error);
    if (!seen) {
        ogmct_dataset_close(stack);
        return NULL;
    }
    *seen = (mirror){{seen->base.name, stack->frames, stack->rows, stack->columns, stack->rank,
                      stack->sample, stack->cache_bytes, .read = read_rows, .release = release},
                     stack,
                     flips};
    return &seen->base;
}
