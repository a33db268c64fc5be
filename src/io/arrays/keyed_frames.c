#include "io/arrays/keyed_frames.h"

#include "base/memory.h"

#include <stdlib.h>

typedef struct {
    ogmct_dataset base;
    ogmct_dataset *stack;
    size_t *frames;
} subset;

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    const subset *chosen = (subset *)base;
    return chosen->stack->read(chosen->stack, chosen->frames[frame], rows, values, error);
}

static void release(ogmct_dataset *base)
{
    ogmct_dataset_close(((subset *)base)->stack);
    free(((subset *)base)->frames);
}

ogmct_dataset *ogmct_keyed_frames(ogmct_dataset *stack, const double *keys, int key,
                                  ogmct_error *error)
{
    size_t *frames = ogmct_allocate(stack->frames, sizeof *frames, error);
    subset *chosen = frames ? ogmct_dataset_create(sizeof *chosen, stack->name, error) : NULL;
    if (!chosen) {
        free(frames);
        ogmct_dataset_close(stack);
        return NULL;
    }
    *chosen = (subset){{chosen->base.name, 0, stack->rows, stack->columns, 3, stack->sample,
                        stack->cache_bytes, .read = read_rows, .release = release},
                       stack,
                       frames};
    for (size_t frame = 0; frame < stack->frames; frame++)
        if (keys[frame] == key)
            frames[chosen->base.frames++] = frame;
    return &chosen->base;
}
