/* What both projectors on a device start from. */
#ifndef OGMCT_OPERATORS_DEVICE_SCAN_H
#define OGMCT_OPERATORS_DEVICE_SCAN_H

#include "device/parameters.h"
#include "operators/operator.h"

extern const ogmct_operator ogmct_device_upright_operator, ogmct_device_oblique_operator;

typedef struct {
    const ogmct_geometry *geometry;
    const ogmct_view_subsets *subsets;
    const ogmct_processor *processor;
    ogmct_device *device;
    ogmct_tiling image;
    size_t views_in_piece;
    ogmct_device_support *supports[2]; /* of each row, and of each column */
} ogmct_device_scan;

/* Borrows all three. On failure too, `scan` is to be released. */
bool ogmct_device_scan_open(ogmct_device_scan *scan, const ogmct_geometry *geometry,
                            const ogmct_view_subsets *subsets, const ogmct_processor *processor,
                            ogmct_error *error);
void ogmct_device_scan_release(ogmct_device_scan *scan);

ogmct_operand ogmct_support_table(const ogmct_device_scan *scan, bool of_columns);

static inline ogmct_tiling ogmct_subset_tiling(const ogmct_device_scan *scan, size_t subset)
{
    return ogmct_data_tiling(scan->processor, scan->geometry,
                             ogmct_subset_size(scan->subsets, subset));
}

/* Of its subset's sinograms. */
static inline size_t ogmct_piece_of_view(const ogmct_device_scan *scan, size_t view)
{
    return scan->subsets->place_of[view] / scan->views_in_piece;
}

static inline ogmct_range ogmct_slices_of_piece(const ogmct_device_scan *scan, size_t piece)
{
    size_t first = ogmct_first_plane(&scan->image, piece);
    return (ogmct_range){first, first + ogmct_planes_in(&scan->image, piece)};
}

/* How many views one launch may take through a piece, where a voxel and view cost so much. */
size_t ogmct_views_in_launch(const ogmct_device_scan *scan, size_t piece, double cost);

#endif
