#include "operators/subset_order.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"

#include <math.h>
#include <stdlib.h>

static bool assign(const ogmct_geometry *geometry, size_t count, size_t *subset_of,
                   ogmct_error *error)
{
    ogmct_ranked *views = ogmct_allocate(geometry->views, sizeof *views, error);
    if (!views)
        return false;
    for (size_t view = 0; view < geometry->views; view++)
        views[view] = (ogmct_ranked){remainder(geometry->angles[view], OGMCT_PI), view};
    ogmct_sort_ranked(views, geometry->views);
    for (size_t rank = 0; rank < geometry->views; rank++)
        subset_of[views[rank].index] =
            (ogmct_is_circle(geometry) ? rank : geometry->first_view + views[rank].index) % count;
    free(views);
    return true;
}

bool ogmct_divide_views(ogmct_view_subsets *subsets, const ogmct_geometry *geometry, size_t count,
                        ogmct_error *error)
{
    size_t views = geometry->views;
    *subsets = (ogmct_view_subsets){count, ogmct_allocate(views, sizeof(size_t), error),
                                    ogmct_allocate(count + 1, sizeof(size_t), error),
                                    ogmct_allocate(views, sizeof(size_t), error),
                                    ogmct_allocate(views, sizeof(size_t), error)};
    if (!subsets->views || !subsets->starts || !subsets->subset_of || !subsets->place_of ||
        !assign(geometry, count, subsets->subset_of, error))
        return false;
    for (size_t subset = 0, listed = 0; subset < count; subsets->starts[++subset] = listed)
        for (size_t view = 0; view < views; view++)
            if (subsets->subset_of[view] == subset) {
                subsets->place_of[view] = listed - subsets->starts[subset];
                subsets->views[listed++] = view;
            }
    return true;
}

void ogmct_view_subsets_release(ogmct_view_subsets *subsets)
{
    free(subsets->views);
    free(subsets->starts);
    free(subsets->subset_of);
    free(subsets->place_of);
}
