#include "operators/subset_order.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    double key; /* first, for ogmct_compare_doubles */
    size_t index;
} ranked;

static int compare_ranked(const void *a, const void *b)
{
    const ranked *left = a, *right = b;
    int order = ogmct_compare_doubles(a, b);
    return order ? order : (left->index > right->index) - (left->index < right->index);
}

size_t *ogmct_assign_subsets(const ogmct_geometry *geometry, size_t subsets, ogmct_error *error)
{
    ranked *views = ogmct_allocate(geometry->views, sizeof *views, error);
    size_t *assigned = views ? ogmct_allocate(geometry->views, sizeof *assigned, error) : NULL;
    if (assigned) {
        for (size_t view = 0; view < geometry->views; view++)
            views[view] = (ranked){remainder(geometry->angles[view], OGMCT_PI), view};
        qsort(views, geometry->views, sizeof *views, compare_ranked);
        for (size_t rank = 0; rank < geometry->views; rank++)
            assigned[views[rank].index] =
                (ogmct_is_circle(geometry) ? rank : geometry->first_view + views[rank].index) %
                subsets;
    }
    free(views);
    return assigned;
}
