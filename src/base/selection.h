/* Evenly spaced indices, as start:stop:step chooses them. */
#ifndef OGMCT_BASE_SELECTION_H
#define OGMCT_BASE_SELECTION_H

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

#endif
