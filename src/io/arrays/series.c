#include "io/arrays/series.h"

#include "base/memory.h"
#include "io/arrays/file_list.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    ogmct_dataset base;
    ogmct_file_list files;
    size_t *firsts; /* each file's first frame, and then the number of frames */
    ogmct_member_opener *open;
    const void *context;
    ogmct_dataset *member; /* the one that is open */
    size_t current;
} series;

/* What holds for one file often holds for all, and is said once. */
static void take_note(series *stack, const ogmct_dataset *member)
{
    if (!strstr(stack->base.caveat, member->caveat))
        ogmct_dataset_caveat(&stack->base, "%s: %s", member->name, member->caveat);
    if (member->cache_bytes > stack->base.cache_bytes)
        stack->base.cache_bytes = member->cache_bytes;
}

static bool open_member(series *stack, size_t file, ogmct_error *error)
{
    if (stack->member && stack->current == file)
        return true;
    ogmct_dataset_close(stack->member);
    stack->current = file;
    const ogmct_dataset *member = stack->member =
        stack->open(stack->files.paths[file], stack->context, error);
    if (member)
        take_note(stack, member);
    if (!member || stack->base.columns == 0 ||
        (member->rows == stack->base.rows && member->columns == stack->base.columns))
        return member != NULL;
    ogmct_error_set(error, true, "%s: the shape is %s, but %s has frames of %zu x %zu",
                    member->name, ogmct_dataset_shape(member).text, stack->files.paths[0],
                    stack->base.rows, stack->base.columns);
    ogmct_dataset_close(stack->member);
    stack->member = NULL;
    return false;
}

static bool read_rows(ogmct_dataset *base, size_t frame, ogmct_selection rows, double *values,
                      ogmct_error *error)
{
    series *stack = (series *)base;
    size_t file = stack->firsts[stack->current] <= frame ? stack->current : 0;
    while (stack->firsts[file + 1] <= frame)
        file++;
    if (!open_member(stack, file, error))
        return false;
    if (stack->member->frames != stack->firsts[file + 1] - stack->firsts[file])
        return ogmct_reject(error, "%s: it has %zu frames, but the series' first file has one",
                            stack->member->name, stack->member->frames);
    return stack->member->read(stack->member, frame - stack->firsts[file], rows, values, error);
}

static void release(ogmct_dataset *base)
{
    series *stack = (series *)base;
    ogmct_dataset_close(stack->member);
    ogmct_file_list_release(&stack->files);
    free(stack->firsts);
}

static void check_names(series *stack)
{
    if (*stack->files.caveat)
        ogmct_dataset_caveat(&stack->base, "%s", stack->files.caveat);
    if (ogmct_file_list_gap(&stack->files))
        ogmct_dataset_caveat(&stack->base,
                             "the series' numbers jump at %s; is a file missing, or were the files "
                             "taken in another order?",
                             ogmct_file_list_gap(&stack->files));
}

static bool count_frames(series *stack, ogmct_error *error)
{
    size_t files = stack->files.count;
    check_names(stack);
    stack->firsts = ogmct_allocate(files + 1, sizeof *stack->firsts, error);
    if (!stack->firsts || !open_member(stack, 0, error))
        return false;
    stack->base.rows = stack->member->rows;
    stack->base.columns = stack->member->columns;
    stack->base.sample = stack->member->sample;
    memcpy(stack->base.unit, stack->member->unit, sizeof stack->base.unit);
    bool has_stacks = stack->member->frames > 1;
    for (size_t file = 0; file < files; file++) {
        if (has_stacks && !open_member(stack, file, error))
            return false;
        stack->firsts[file + 1] = stack->firsts[file] + stack->member->frames;
    }
    return ogmct_dataset_set_shape(
        &stack->base, 3, (size_t[]){stack->firsts[files], stack->base.rows, stack->base.columns},
        error);
}

ogmct_dataset *ogmct_series_open(const char *path, ogmct_member_opener *open, const void *context,
                                 ogmct_error *error)
{
    series *stack = ogmct_dataset_create(sizeof *stack, path, error);
    if (!stack)
        return NULL;
    stack->base.read = read_rows;
    stack->base.release = release;
    stack->open = open;
    stack->context = context;
    if (ogmct_file_list_find(path, &stack->files, error) && count_frames(stack, error))
        return &stack->base;
    ogmct_dataset_close(&stack->base);
    return NULL;
}
