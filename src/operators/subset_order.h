/* Divides the views into ordered subsets, each spread evenly over the directions. Other orbits than
 * a circle are divided in the order of the whole scan, so that all its slabs agree. */
#ifndef OGMCT_OPERATORS_SUBSET_ORDER_H
#define OGMCT_OPERATORS_SUBSET_ORDER_H

#include "base/error.h"
#include "geometry/geometry.h"

/* A subset's sinograms are compact: [row][view of the subset][column]. */
typedef struct {
    size_t count;
    size_t *views;                /* subset by subset, and rising within each */
    size_t *starts;               /* of each subset among those, and their end */
    size_t *subset_of, *place_of; /* for each view; the place is within its subset */
} ogmct_view_subsets;

/* On failure too, `subsets` is to be released. */
bool ogmct_divide_views(ogmct_view_subsets *subsets, const ogmct_geometry *geometry, size_t count,
                        ogmct_error *error);
void ogmct_view_subsets_release(ogmct_view_subsets *subsets);

static inline size_t ogmct_subset_size(const ogmct_view_subsets *subsets, size_t subset)
{
    return subsets->starts[subset + 1] - subsets->starts[subset];
}

/* Where one view lies in its subset's sinograms. */
typedef struct {
    size_t first, row_stride;
} ogmct_view_layout;

static inline ogmct_view_layout ogmct_view_layout_of(const ogmct_view_subsets *subsets, size_t view,
                                                     size_t columns)
{
    return (ogmct_view_layout){subsets->place_of[view] * columns,
                               ogmct_subset_size(subsets, subsets->subset_of[view]) * columns};
}

#endif
