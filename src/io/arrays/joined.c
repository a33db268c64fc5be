#include "io/arrays/joined.h"

typedef struct {
    ogmct_dataset base;
    ogmct_dataset *first, *next;
} pair;

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    const pair *both = (pair *)base;
    return frame < both->first->frames
               ? both->first->read(both->first, frame, rows, values, error)
               : both->next->read(both->next, frame - both->first->frames, rows, values, error);
}

static void release(ogmct_dataset *base)
{
    ogmct_dataset_close(((pair *)base)->first);
    ogmct_dataset_close(((pair *)base)->next);
}

ogmct_dataset *ogmct_joined(ogmct_dataset *first, ogmct_dataset *next, ogmct_error *error)
{
    pair *both = next ? ogmct_dataset_create(sizeof *both, first->name, error) : NULL;
    if (!both) {
        ogmct_dataset_close(first);
        ogmct_dataset_close(next);
        return NULL;
    }
    *both = (pair){{both->base.name, first->frames + next->frames, first->rows, first->columns, 3,
                    first->sample, first->cache_bytes + (size_t)ogmct_dataset_bytes(next),
                    .read = read_rows, .release = release},
                   first,
                   next};
    return &both->base;
}
