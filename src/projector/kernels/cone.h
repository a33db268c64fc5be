/* The kernels for a cone. An entry of A is a product: the fan's entry for the pixel and the column,
 * the part of the row that the voxel's shadow covers, and the ray's lengthening by its climb. The
 * shadow is magnified as the pixel's centre is. The last factor is among the gains. */
#ifndef OGMCT_PROJECTOR_KERNELS_CONE_H
#define OGMCT_PROJECTOR_KERNELS_CONE_H

#include "projector/kernels/depth.h"

/* What a pixel, with all its slices, touches in one bundle. */
typedef struct {
    float *voxels, *bins; /* the first bin */
    size_t count;         /* of bins, whose weights are the block's overlaps */
    double rows_per_slice, slices_per_row;
} footprint;

INLINE axial_map map_between(double from_center, size_t outputs, double scale, double to_center,
                             size_t inputs)
{
    return (axial_map){to_center + 0.5 - (from_center + 0.5) * scale, scale, inputs, outputs};
}

INLINE void add_scaled(ogmct_range range, float weight, const float *from, float *to, bool adds)
{
    for (size_t i = range.begin; i < range.end; i += LANES)
        *(floats *)(to + i) = adds ? *(floats *)(to + i) + weight * *(const floats *)(from + i)
                                   : weight * *(const floats *)(from + i);
}

INLINE void project_pixel(const ogmct_block *block, const footprint *touched)
{
    const ogmct_geometry *scan = block->geometry;
    axial_map map = map_between(scan->center_row, scan->rows, touched->slices_per_row,
                                scan->center_slice, scan->slices);
    ogmct_range rows = outputs_in_reach(map);
    resample(map, rows, touched->voxels, block->along_z, false);
    for (size_t bin = 0; bin < touched->count; bin++)
        add_scaled(rows, block->overlaps[bin], block->along_z,
                   touched->bins + bin * block->bin_stride, true);
}

INLINE void back_project_pixel(const ogmct_block *block, const footprint *touched)
{
    const ogmct_geometry *scan = block->geometry;
    /* With a slice to spare at each end, so that no row which is looked up is left from before. */
    axial_map reach = map_between(scan->center_row, scan->rows, touched->slices_per_row,
                                  scan->center_slice + 1, scan->slices + 2);
    ogmct_range rows = outputs_in_reach(reach);
    add_scaled(rows, block->overlaps[0], touched->bins, block->along_z, false);
    for (size_t bin = 1; bin < touched->count; bin++)
        add_scaled(rows, block->overlaps[bin], touched->bins + bin * block->bin_stride,
                   block->along_z, true);
    axial_map map = map_between(scan->center_slice, scan->slices, touched->rows_per_slice,
                                scan->center_row, scan->rows);
    resample(map, outputs_in_reach(map), block->along_z, touched->voxels, true);
}

/* Fills in the weights of the bins from `*bin` on that overlap t from `low` to `high`, and moves
 * `*bin` to the last of them. */
INLINE size_t weigh_bins(const ogmct_bundle *bundle, double low, double high, double weight,
                         size_t *bin, float *overlaps)
{
    size_t count = 0;
    for (low = ogmct_max(low, bundle->edges[0]);; ++*bin) {
        double edge = bundle->edges[*bin + 1];
        overlaps[count++] = (float)(ogmct_max(ogmct_min(edge, high) - low, 0) * weight);
        if (edge >= high || *bin + 1 == bundle->bins)
            return count;
        low = ogmct_max(low, edge);
    }
}

INLINE void cross_line(const ogmct_block *block, const ogmct_staged *staged, size_t line,
                       ogmct_range used, bool is_back)
{
    const ogmct_bundle *bundle = staged->bundle;
    double base = ogmct_bundle_base(bundle, (double)line),
           depth = ogmct_bundle_depth(bundle, (double)line);
    if (depth < bundle->least_depth)
        return;
    double step = 1 / depth,
           focal_rows = block->geometry->source_detector / block->geometry->row_pitch,
           per_row = 1 / focal_rows;
    size_t bin =
        ogmct_bundle_bin(bundle, ogmct_bundle_label(bundle, (double)line, (double)used.begin));
    for (size_t position = used.begin; position < used.end; position++) {
        double along = (double)(ptrdiff_t)position - base, low = along * step, high = low + step;
        if (high <= bundle->edges[0] || low >= bundle->edges[bundle->bins])
            continue;
        double ahead = (along + 0.5) * bundle->sine + depth * bundle->cosine;
        size_t row = bundle->crosses_columns ? position : line,
               column = bundle->crosses_columns ? line : position;
        size_t pixel = (row - block->rows.begin) * OGMCT_CONE_SIDE + column - block->columns.begin;
        footprint touched = {block->values + pixel * block->pixel_stride,
                             staged->bins + bin * block->bin_stride, 0, focal_rows / ahead,
                             ahead * per_row};
        /* A's overlaps along z come in slices, and the smear takes a mean over the rows. */
        double weight = !is_back          ? touched.rows_per_slice
                        : block->is_smear ? step * touched.slices_per_row
                                          : 1;
        touched.count = weigh_bins(bundle, low, high, weight, &bin, block->overlaps);
        if (is_back)
            back_project_pixel(block, &touched);
        else
            project_pixel(block, &touched);
    }
}

INLINE void cross_block(const ogmct_block *block, const ogmct_staged *bundles, size_t count,
                        bool is_back)
{
    bool crosses_columns = bundles->bundle->crosses_columns;
    ogmct_range lines = crosses_columns ? block->columns : block->rows,
                positions = crosses_columns ? block->rows : block->columns;
    ogmct_range used[OGMCT_CONE_SIDE];
    for (size_t line = lines.begin; line < lines.end; line++)
        used[line - lines.begin] = ogmct_intersect(positions, ogmct_support(block->geometry, line));
    for (size_t i = 0; i < count; i++)
        for (size_t line = lines.begin; line < lines.end; line++)
            cross_line(block, &bundles[i], line, used[line - lines.begin], is_back);
}

static void project_cone(const ogmct_block *block, const ogmct_staged *bundles, size_t count)
{
    cross_block(block, bundles, count, false);
}

static void back_project_cone(const ogmct_block *block, const ogmct_staged *bundles, size_t count)
{
    cross_block(block, bundles, count, true);
}

#endif
