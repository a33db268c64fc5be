#include "model/merged_views.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <stdlib.h>

typedef struct {
    double angle; /* within one turn */
    size_t view;
} sorted_view;

static int compare_views(const void *a, const void *b)
{
    const sorted_view *left = a, *right = b;
    return left->angle != right->angle ? ogmct_compare_doubles(&left->angle, &right->angle)
                                       : (left->view > right->view) - (left->view < right->view);
}

static void gather(const ogmct_geometry *geometry, double arc, sorted_view *sorted,
                   ogmct_merged_views *merged)
{
    for (size_t view = 0; view < geometry->views; view++)
        sorted[view] = (sorted_view){remainder(geometry->angles[view], 2 * OGMCT_PI), view};
    qsort(sorted, geometry->views, sizeof *sorted, compare_views);
    for (size_t first = 0, end = 0; first < geometry->views;
         first = merged->starts[++merged->count] = end) {
        double sum = 0, limit = sorted[first].angle + arc;
        for (; end < geometry->views && sorted[end].angle <= limit; end++) {
            sum += sorted[end].angle;
            merged->views[end] = sorted[end].view;
        }
        merged->angles[merged->count] = sum / (double)(end - first);
    }
}

bool ogmct_merge_views(const ogmct_geometry *geometry, double arc, ogmct_merged_views *merged,
                       ogmct_error *error)
{
    size_t views = geometry->views;
    *merged = (ogmct_merged_views){0, ogmct_allocate(views, sizeof(double), error),
                                   ogmct_allocate(views, sizeof(size_t), error),
                                   ogmct_allocate(views + 1, sizeof(size_t), error)};
    sorted_view *sorted = ogmct_allocate(views, sizeof *sorted, error);
    bool has_room = sorted && merged->angles && merged->views && merged->starts;
    if (has_room)
        gather(geometry, arc, sorted, merged);
    free(sorted);
    return has_room;
}

void ogmct_merged_views_release(ogmct_merged_views *merged)
{
    free(merged->angles);
    free(merged->views);
    free(merged->starts);
}

size_t ogmct_most_merged_views(const ogmct_geometry *geometry, double arc)
{
    return ogmct_min_size(geometry->views, (size_t)(2 * OGMCT_PI / arc) + 1);
}
