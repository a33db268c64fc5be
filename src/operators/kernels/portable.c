/* The kernels in plain C, with positions in double. The vector kernels are tested against these. */
#include "operators/kernels/bunches.h"
#include "operators/kernels/cone.h"
#include "operators/kernels/kernel.h"
#include "operators/kernels/matrix_product.h"
#include "operators/kernels/plane_resampling.h"
#include "operators/kernels/spoke.h"
#include "operators/kernels/stack.h"

static void project_block(const ogmct_strip_panel *panel, const ogmct_crossing *crossing,
                          size_t block)
{
    double t = crossing->starts[block];
    double start = crossing->base + t * crossing->depth - panel->first_position;
    double lean = ogmct_bundle_lean(crossing->bundle, t), end = (double)panel->width - 2;
    const float *offsets = crossing->offsets + block * OGMCT_EDGES;

    double at_edges[OGMCT_EDGES] = {0};
    for (int line = 0; line < OGMCT_STRIP_LINES; line++) {
        int pixels[OGMCT_EDGES];
        float fractions[OGMCT_EDGES];
#pragma omp simd
        for (int edge = 0; edge < OGMCT_EDGES; edge++) {
            double position = start + lean * line + offsets[edge] * crossing->depths[line];
            position = ogmct_clamp(position, 0, end);
            pixels[edge] = (int)position;
            fractions[edge] = (float)(position - pixels[edge]);
        }
        const float *integrals = panel->integrals + (size_t)line * panel->width;
        for (int edge = 0; edge < OGMCT_EDGES; edge++) {
            float left = integrals[pixels[edge]], right = integrals[pixels[edge] + 1];
            at_edges[edge] += crossing->weights[line] * (left + fractions[edge] * (right - left));
        }
    }
    for (int bin = 0; bin < OGMCT_CELLS; bin++)
        crossing->sums[block][bin] += at_edges[bin + 1] - at_edges[bin];
}

static void project(const ogmct_strip_panel *panel, const ogmct_crossing *crossing,
                    ogmct_range blocks)
{
    for (size_t block = blocks.begin; block < blocks.end; block++)
        project_block(panel, crossing, block);
}

static void back_project_tile(const ogmct_group *group, size_t member, const ogmct_tile_run *run,
                              size_t tile)
{
    const ogmct_bundle bundle = group->bundles[member];
    double first_line = (double)run->first_line;
    double first_position = (double)(run->first_position + tile * OGMCT_CELLS);
    double middle = ogmct_bundle_label(&bundle, first_line + (OGMCT_CELLS - 1) / 2.0,
                                       first_position + OGMCT_CELLS / 2.0);
    int middle_bin = (int)ogmct_bundle_bin(&bundle, middle);
    ogmct_profile_panel panel = ogmct_group_panel(group, member, ogmct_panel_of(group, middle_bin));
    double origin = *panel.origin;
    double first_edge = bundle.edges[0], last_edge = bundle.edges[bundle.bins];
    double lowest = middle_bin - group->margin, highest = middle_bin + group->margin;

    for (int line = 0; line < OGMCT_CELLS; line++) {
        double depth = ogmct_bundle_depth(&bundle, first_line + line);
        if (depth < bundle.least_depth)
            continue;
        double step = 1 / depth, weight = run->divides_by_depth ? step : 1;
        double start = (first_position - ogmct_bundle_base(&bundle, first_line + line)) * step;
        if (start >= last_edge || start + OGMCT_CELLS * step <= first_edge)
            continue;

        double at_edges[OGMCT_EDGES];
        for (int edge = 0; edge < OGMCT_EDGES; edge++) {
            double t = ogmct_clamp(start + edge * step, first_edge, last_edge);
            int bin = (int)ogmct_clamp(ogmct_bundle_landing(&bundle, t), lowest, highest);
            at_edges[edge] = panel.intercepts[bin] + panel.slopes[bin] * (t - origin);
        }
        for (int pixel = 0; pixel < OGMCT_CELLS; pixel++)
            run->tiles[tile].sums[line][pixel] += weight * (at_edges[pixel + 1] - at_edges[pixel]);
    }
}

static void back_project(const ogmct_group *group, const ogmct_tile_run *run)
{
    for (size_t tile = 0; tile < run->count; tile++)
        for (size_t i = 0; i < group->count; i++)
            back_project_tile(group, i, run, tile);
}

const ogmct_kernel ogmct_kernel_portable = {"portable",
                                            OGMCT_EDGES,
                                            project,
                                            back_project,
                                            transpose,
                                            {project_stack, back_project_stack},
                                            {project_cone, back_project_cone},
                                            gather_spokes,
                                            spread_spokes,
                                            gather_bunches,
                                            spread_bunches,
                                            gather_turn,
                                            spread_turn,
                                            multiply_matrix,
                                            resample_plane};
