/* The kernels for upright views whose rays cross slices. An entry of A is a product: the fan's
 * entry for the pixel and the column, the part of the row that the voxel's shadow covers, and the
 * ray's lengthening by its climb. The shadow is magnified as the pixel's centre is. The last factor
 * is among the gains. */
#ifndef OGMCT_OPERATORS_KERNELS_CONE_H
#define OGMCT_OPERATORS_KERNELS_CONE_H

#include "operators/kernels/depth.h"

enum { ALONG = OGMCT_CONE_SIDE };

/* An axial_map for each pixel of a line. */
typedef struct {
    double starts[ALONG], scales[ALONG];
    int begins[ALONG], ends[ALONG];
} line_maps;

/* Where the pixels of a line land in one bundle. The loops that fill it in have no branches. */
typedef struct {
    double lows[ALONG], highs[ALONG]; /* in t */
    double weights[ALONG];
    int bins[ALONG]; /* the first */
    line_maps to_rows, to_slices;
} line_plan;

typedef struct {
    double center;
    int count;
} axial_side;

/* `spare` inputs beyond each end count as reached. */
INLINE void map_sides(const double *scales, const double *inverses, axial_side from, axial_side to,
                      double spare, line_maps *maps)
{
#pragma omp simd
    for (int i = 0; i < ALONG; i++) {
        double start = from.center + 0.5 - (to.center + 0.5) * scales[i];
        int begin = (int)ogmct_clamp((-spare - start) * inverses[i], 0, to.count);
        int end = (int)ogmct_clamp((from.count + spare - start) * inverses[i] + 1, 0, to.count);
        maps->starts[i] = start;
        maps->scales[i] = scales[i];
        maps->begins[i] = begin & -LANES;
        maps->ends[i] = begin < end ? (end + LANES - 1) & -LANES : 0;
    }
}

/* The angle of (x, y) from the x axis, for |y| < 60 x. It is right to 1e-8, and vectorises. */
INLINE double angle_to(double x, double y)
{
    x += sqrt(x * x + y * y);
    double tangent = y / (x + sqrt(x * x + y * y)), series = 0;
#pragma GCC unroll 16
    for (int term = 8; term >= 0; term--)
        series = 4.0 / (2 * term + 1) - series * tangent * tangent;
    return series * tangent;
}

/* Where the ray t lands, in bins; it may fall a little short. */
INLINE double landing_of(const ogmct_bundle *bundle, ogmct_beam beam, double t)
{
    double ahead = bundle->cosine + t * bundle->sine, aside = t * bundle->cosine - bundle->sine;
    return beam == OGMCT_PARALLEL
               ? t
               : bundle->center +
                     bundle->focal_length *
                         (beam == OGMCT_CONE ? aside / ahead : angle_to(ahead, aside) - 2e-8);
}

/* What a voxel's height is divided by on its way to the detector. Positions beyond the image are
 * planned too, and may lie behind the source. */
INLINE double distance_of(const ogmct_bundle *bundle, ogmct_beam beam, double along, double depth)
{
    return beam == OGMCT_PARALLEL ? 1
           : beam == OGMCT_CONE   ? ogmct_max(along * bundle->sine + depth * bundle->cosine, 0.1)
                                  : sqrt(along * along + depth * depth);
}

INLINE void plan_line(const ogmct_block *block, const ogmct_bundle *shared, ogmct_beam beam,
                      double line, double first, bool is_back, line_plan *plan)
{
    /* A copy, which the compiler knows that no store can change. */
    const ogmct_bundle own = *shared, *bundle = &own;
    double start = first - ogmct_bundle_base(bundle, line),
           depth = ogmct_bundle_depth(bundle, line), step = 1 / depth,
           per_row = 1 / bundle->focal_rows, first_edge = bundle->edges[0],
           last_edge = bundle->edges[bundle->bins];
    double last_bin = (double)bundle->bins - 1, plain = !block->for_fbp,
           fbp_gains = (1 - plain) * (beam == OGMCT_PARALLEL ? 1 : step);
    _Alignas(64) double rows_per_slice[ALONG], slices_per_row[ALONG];
#pragma omp simd
    for (int i = 0; i < ALONG; i++) {
        double distance = distance_of(bundle, beam, start + i + 0.5, depth);
        double low = plan->lows[i] = ogmct_clamp((start + i) * step, first_edge, last_edge);
        plan->highs[i] = ogmct_clamp((start + i + 1) * step, first_edge, last_edge);
        plan->bins[i] = (int)ogmct_clamp(landing_of(bundle, beam, low), 0, last_bin);
        rows_per_slice[i] = bundle->focal_rows / distance;
        slices_per_row[i] = distance * per_row;
        /* A's overlaps along z come in slices, and FBP's back projection takes a mean over the
         * rows. A choice between the two would keep gcc from vectorising the curved detector's
         * loop. */
        plan->weights[i] = is_back ? plain + fbp_gains * slices_per_row[i] : rows_per_slice[i];
    }
    axial_side slices = {bundle->center_slice, (int)block->geometry->slices},
               rows = {bundle->center_row, (int)block->geometry->rows};
    /* In Aᵀ these are the rows to gather: a few too many, so that none is left from before. */
    map_sides(slices_per_row, rows_per_slice, slices, rows, is_back, &plan->to_rows);
    if (is_back)
        map_sides(rows_per_slice, slices_per_row, rows, slices, 0, &plan->to_slices);
}

INLINE axial_map map_of(const line_maps *maps, size_t i, size_t inputs)
{
    return (axial_map){maps->starts[i], maps->scales[i], inputs, (size_t)maps->begins[i],
                       (size_t)maps->ends[i]};
}

/* A pixel's next two bins, from `*bin` on. Most pixels have no more; for those, `*bin` becomes the
 * bundle's count. */
INLINE outlet take_bins(const ogmct_block *block, const ogmct_staged *staged, const line_plan *plan,
                        size_t i, size_t *bin)
{
    const ogmct_bundle *bundle = staged->bundle;
    size_t first = *bin, second = ogmct_min_size(first + 1, bundle->bins - 1);
    double high = plan->highs[i], low = ogmct_max(plan->lows[i], bundle->edges[first]);
    double middle = ogmct_clamp(bundle->edges[first + 1], low, high),
           end = ogmct_clamp(bundle->edges[second + 1], low, high);
    *bin = end < high ? second + 1 : bundle->bins;
    return (outlet){
        2,
        {staged->bins + first * block->bin_stride, staged->bins + second * block->bin_stride},
        {(float)((middle - low) * plan->weights[i]), (float)((end - middle) * plan->weights[i])}};
}

INLINE floats *vector_at(float *values, size_t i)
{
    return (floats *)(values + i);
}

INLINE void project_pixel(const ogmct_block *block, const ogmct_staged *staged,
                          const line_plan *plan, size_t i, const float *voxels)
{
    axial_map map = map_of(&plan->to_rows, i, block->geometry->slices);
    size_t bin = (size_t)plan->bins[i], bins = staged->bundle->bins;
    outlet out = take_bins(block, staged, plan, i, &bin);
    if (bin == bins) {
        resample(map, voxels, out);
        return;
    }
    float *rows = block->along_z;
    for (size_t row = map.begin; row < map.end; row += LANES)
        *vector_at(rows, row) = (floats){0};
    resample(map, voxels, (outlet){1, {rows}, {1}});
    for (;; out = take_bins(block, staged, plan, i, &bin)) {
        for (size_t row = map.begin; row < map.end; row += LANES) {
            *vector_at(out.arrays[0], row) += out.weights[0] * *vector_at(rows, row);
            *vector_at(out.arrays[1], row) += out.weights[1] * *vector_at(rows, row);
        }
        if (bin == bins)
            return;
    }
}

INLINE void back_project_pixel(const ogmct_block *block, const ogmct_staged *staged,
                               const line_plan *plan, size_t i, float *voxels)
{
    size_t bin = (size_t)plan->bins[i], begin = (size_t)plan->to_rows.begins[i],
           end = (size_t)plan->to_rows.ends[i];
    float *rows = block->along_z;
    outlet in = take_bins(block, staged, plan, i, &bin);
    for (size_t row = begin; row < end; row += LANES)
        *vector_at(rows, row) = in.weights[0] * *vector_at(in.arrays[0], row) +
                                in.weights[1] * *vector_at(in.arrays[1], row);
    while (bin < staged->bundle->bins) {
        in = take_bins(block, staged, plan, i, &bin);
        for (size_t row = begin; row < end; row += LANES)
            *vector_at(rows, row) += in.weights[0] * *vector_at(in.arrays[0], row) +
                                     in.weights[1] * *vector_at(in.arrays[1], row);
    }
    resample(map_of(&plan->to_slices, i, block->geometry->rows), rows, (outlet){1, {voxels}, {1}});
}

INLINE void cross_line(const ogmct_block *block, const ogmct_staged *staged, size_t line,
                       ogmct_range used, bool is_back)
{
    const ogmct_bundle *bundle = staged->bundle;
    if (used.begin == used.end || ogmct_bundle_depth(bundle, (double)line) < bundle->least_depth)
        return;
    _Alignas(64) line_plan plan;
    if (bundle->beam == OGMCT_CONE)
        plan_line(block, bundle, OGMCT_CONE, (double)line, (double)used.begin, is_back, &plan);
    else if (bundle->beam == OGMCT_CONE_ARC)
        plan_line(block, bundle, OGMCT_CONE_ARC, (double)line, (double)used.begin, is_back, &plan);
    else
        plan_line(block, bundle, OGMCT_PARALLEL, (double)line, (double)used.begin, is_back, &plan);
    size_t row = bundle->crosses_columns ? used.begin : line,
           column = bundle->crosses_columns ? line : used.begin;
    float *voxels =
        block->values +
        ((row - block->rows.begin) * ALONG + column - block->columns.begin) * block->pixel_stride;
    size_t stride = block->pixel_stride * (bundle->crosses_columns ? ALONG : 1);
    for (size_t i = 0; i < ogmct_length(used); i++) {
        if (plan.lows[i] == plan.highs[i])
            continue;
        if (is_back)
            back_project_pixel(block, staged, &plan, i, voxels + i * stride);
        else
            project_pixel(block, staged, &plan, i, voxels + i * stride);
    }
}

INLINE void cross_block(const ogmct_block *block, const ogmct_staged *bundles, size_t count,
                        bool is_back)
{
    bool crosses_columns = bundles->bundle->crosses_columns;
    ogmct_range lines = crosses_columns ? block->columns : block->rows,
                positions = crosses_columns ? block->rows : block->columns;
    ogmct_range used[ALONG];
    for (size_t line = lines.begin; line < lines.end; line++)
        used[line - lines.begin] =
            ogmct_intersect(positions, ogmct_line_support(block->geometry, crosses_columns, line));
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
