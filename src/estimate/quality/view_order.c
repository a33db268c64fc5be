#include "estimate/quality/view_order.h"

#include "base/numeric.h"

/* Views that are closer than a tenth of a typical step are repeats of one view. */
static double repeat_angle(const ogmct_geometry *geometry)
{
    return 0.1 * OGMCT_PI / (double)geometry->views;
}

/* The angles start again after `period`. */
static size_t sort_views(const ogmct_geometry *geometry, double period, ogmct_ranked *order)
{
    for (size_t view = 0; view < geometry->views; view++) {
        double angle = geometry->angles[view] + repeat_angle(geometry) / 2;
        order[view] =
            (ogmct_ranked){isinf(period) ? angle : angle - period * floor(angle / period), view};
    }
    ogmct_sort_ranked(order, geometry->views);
    size_t distinct = 1;
    for (size_t rank = 1; rank < geometry->views; rank++)
        distinct += order[rank].key - order[rank - 1].key >= repeat_angle(geometry);
    return distinct;
}

size_t ogmct_sort_along_orbit(const ogmct_geometry *geometry, ogmct_ranked *order)
{
    return sort_views(geometry, ogmct_is_circle(geometry) ? 2 * OGMCT_PI : INFINITY, order);
}

/* In a parallel beam, opposite views have the same rays. Views that lie between each other's
 * opposites keep to the orbit, so that each half has both sides of an offset detector. */
static void sort_by_rays(const ogmct_geometry *geometry, ogmct_ranked *order)
{
    size_t distinct = ogmct_sort_along_orbit(geometry, order);
    if (geometry->beam == OGMCT_PARALLEL && ogmct_is_circle(geometry) &&
        4 * sort_views(geometry, OGMCT_PI, order) > 3 * distinct)
        ogmct_sort_along_orbit(geometry, order);
}

size_t ogmct_split_views(const ogmct_geometry *geometry, ogmct_ranked *order)
{
    sort_by_rays(geometry, order);
    size_t even = 0;
    bool is_odd = false;
    double before = order[0].key;
    for (size_t rank = 0; rank < geometry->views; rank++) {
        is_odd ^= order[rank].key - before >= repeat_angle(geometry);
        before = order[rank].key;
        order[rank].key = is_odd;
        even += !is_odd;
    }
    ogmct_sort_ranked(order, geometry->views);
    return even;
}

double ogmct_part_seen(const ogmct_geometry *geometry, ogmct_ranked *order)
{
    double distinct = (double)sort_views(geometry, OGMCT_PI, order),
           widest = order[0].key + OGMCT_PI - order[geometry->views - 1].key;
    for (size_t rank = 1; rank < geometry->views; rank++)
        widest = ogmct_max(widest, order[rank].key - order[rank - 1].key);
    return (1 - widest / OGMCT_PI) * distinct / (distinct - 1);
}
