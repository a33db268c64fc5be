/* Evenly spaced indices, as start:stop:step chooses them. */
#ifndef OGMCT_BASE_SELECTION_H
#define OGMCT_BASE_SELECTION_H

#include "base/error.h"

#include <stddef.h>

typedef struct {
    size_t start, count, step;
} ogmct_selection;

static inline ogmct_selection ogmct_select_all(size_t count)
{
    return (ogmct_selection){0, count, 1};
}

static inline size_t ogmct_selected(ogmct_selection selection, size_t i)
{
    return selection.start + i * selection.step;
}

/* start:stop:step as a setting has it, before the count is known. All zeros select everything. */
typedef struct {
    const char *key, *text;   /* for errors; the text is NULL for everything */
    size_t start, stop, step; /* an open stop is SIZE_MAX */
} ogmct_subrange;

/* Rejects one that runs past `count`. */
bool ogmct_select_part(ogmct_subrange part, size_t count, ogmct_selection *selection,
                       ogmct_error *error);

/* At most so many of `count`, evenly spaced about the middle. */
ogmct_selection ogmct_spread_over(size_t count, size_t most);

#endif
