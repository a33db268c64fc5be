/* Where a tile lands on each profile of a group. The loops run over the bundles and have no
 * branches, so the compiler turns them into vector code. */
#ifndef OGMCT_OPERATORS_KERNELS_VECTOR_PLACE_H
#define OGMCT_OPERATORS_KERNELS_VECTOR_PLACE_H

#include "operators/kernels/kernel.h"
#include "operators/kernels/vector.h"

/* Narrow vectors take a tile in parts, each with a window of its own. */
enum {
    PARTS_ACROSS = OGMCT_EDGES / LANES,
    PARTS = PARTS_ACROSS * PARTS_ACROSS,
    PART_LINES = PARTS == 1 ? OGMCT_CELLS : OGMCT_EDGES / PARTS_ACROSS,
    MIDDLE_LINE = OGMCT_CELLS / 2,
    GROUP = OGMCT_GROUP_BUNDLES,
    PREFETCH_AHEAD = 4 /* bundles */
};

static const float from_middle_line[16] = {-7, -6, -5, -4, -3, -2, -1, 0, 1, 2, 3, 4, 5, 6, 7, 8};

INLINE int part_line(int part)
{
    return part / PARTS_ACROSS * (OGMCT_CELLS - PART_LINES);
}

INLINE int part_edge(int part)
{
    return part % PARTS_ACROSS * LANES;
}

/* The positions of a part's edges, from the tile's middle. */
INLINE floats part_positions(int part)
{
    return load(counting + part_edge(part)) - splat(OGMCT_CELLS / 2.0F);
}

/* What the tiles of a run share. */
typedef struct {
    float inverse_depths[GROUP][OGMCT_EDGES], weights[GROUP][OGMCT_EDGES];
    double base[GROUP], inverse_depth[GROUP]; /* on the middle line */
    float nearest[GROUP];                     /* the largest inverse depth */
} tile_lines;

INLINE void measure_lines(const ogmct_group *group, const ogmct_tile_run *run, ogmct_beam beam,
                          tile_lines *lines)
{
    /* Beside the source or behind it, depth is kept so small that no window will fit. */
    const double tiny = 1e-9;
    double middle = (double)(run->first_line + MIDDLE_LINE);
#pragma omp simd
    for (size_t i = 0; i < GROUP; i++) {
        double depth = group->depth[i] + group->depth_step[i] * middle;
        lines->base[i] = group->base[i] + group->base_step[i] * middle;
        lines->inverse_depth[i] = 1 / ogmct_max(depth, tiny);
        lines->nearest[i] =
            1 / (float)ogmct_max(depth - fabs(group->depth_step[i]) * MIDDLE_LINE, tiny);
    }
    for (size_t i = 0; beam != OGMCT_PARALLEL && i < group->count; i++) {
        floats depth = splat((float)(group->depth[i] + group->depth_step[i] * middle));
        for (int line = 0; line < OGMCT_EDGES; line += LANES) {
            floats inverse = splat(1) / multiply_add(splat((float)group->depth_step[i]),
                                                     load(from_middle_line + line), depth);
            store(lines->inverse_depths[i] + line, inverse);
            store(lines->weights[i] + line, run->divides_by_depth ? inverse : splat(1));
        }
    }
}

enum { MISSED, BY_WINDOWS, BY_SWEEPS };

/* The ray t + τ lands at bin + first_bin + landing + c1 τ + c2 τ² + c3 τ³. That only has to choose
 * the bin: the integral is continuous, so a wrong choice within ε of an edge is wrong by ε at most.
 */
typedef struct {
    float t[GROUP], t_rest[GROUP]; /* the ray through the tile's middle, as a sum of two floats */
    /* Where the group's values have the bin in which it lands, and that panel's origin. */
    int slope_at[GROUP + OGMCT_EDGES], intercept_at[GROUP + OGMCT_EDGES], origin_at[GROUP];
    int route[GROUP];
    float line_step[GROUP]; /* from one line to the next: of τ in parallel beam, else of τ depth */
    float c1[GROUP], c2[GROUP], c3[GROUP];
    int first_bin[PARTS][GROUP];
    float landing[PARTS][GROUP];
} placement;

/* Near t, a fan lands at scale × w or scale × atan w from t's own landing: w = a τ / (1 + b τ). */
typedef struct {
    double landing[GROUP];
    float a[GROUP], b[GROUP];
} local_maps;

INLINE void map_rays(const ogmct_group *group, const double *t, ogmct_beam beam, local_maps *maps)
{
    double focal_length = group->bundles->focal_length;
#pragma omp simd
    for (size_t i = 0; i < GROUP; i++) {
        if (beam == OGMCT_PARALLEL) {
            maps->landing[i] = t[i];
            continue;
        }
        double inverse = 1 / (group->cosine[i] + t[i] * group->sine[i]);
        double tangent = (t[i] * group->cosine[i] - group->sine[i]) * inverse;
        bool is_arc = beam == OGMCT_FAN_ARC;
        maps->landing[i] = is_arc ? tangent : group->center[i] + focal_length * tangent;
        maps->a[i] = is_arc ? 1 / (float)(1 + t[i] * t[i]) : (float)(inverse * inverse);
        maps->b[i] = is_arc ? (float)t[i] * maps->a[i] : (float)(group->sine[i] * inverse);
    }
    for (size_t i = 0; beam == OGMCT_FAN_ARC && i < group->count; i++)
        maps->landing[i] = group->center[i] + focal_length * atan(maps->landing[i]);
}

/* Returns whether any bundle has to go by sweeps. */
INLINE bool place_tile(const ogmct_group *group, const tile_lines *lines, double middle,
                       ogmct_beam beam, placement *place)
{
    /* Up to this bend the cubic is right to about 1e-4 of a bin. */
    const float most_bend = 0.038F;
    const bool is_fan = beam != OGMCT_PARALLEL, is_arc = beam == OGMCT_FAN_ARC;
    const float focal_length = (float)group->bundles->focal_length;

    _Alignas(64) double t[GROUP];
#pragma omp simd
    for (size_t i = 0; i < GROUP; i++)
        t[i] = (middle - lines->base[i]) * lines->inverse_depth[i];
    _Alignas(64) local_maps maps;
    map_rays(group, t, beam, &maps);

    int routes = 0;
#pragma omp simd reduction(| : routes)
    for (size_t i = 0; i < GROUP; i++) {
        float lean = (float)(group->base_step[i] + t[i] * group->depth_step[i]);
        float inverse_depth = (float)lines->inverse_depth[i];
        float reach = (OGMCT_CELLS / 2.0F + MIDDLE_LINE * fabsf(lean)) * lines->nearest[i];
        float a = is_fan ? maps.a[i] : 0, b = is_fan ? maps.b[i] : 0, arc = is_arc ? a * a : 0;
        float c1 = is_fan ? focal_length * a : 1, bend = (is_arc ? sqrtf(a) : fabsf(b)) * reach;
        /* The fourth-order term is folded into the others, by Chebyshev's economisation. */
        float c4_reach2 = c1 * b * (arc - b * b) * reach * reach;
        place->c1[i] = c1;
        place->c2[i] = c4_reach2 - c1 * b;
        place->c3[i] = c1 * (b * b - arc / 3);
        place->line_step[i] = is_fan ? -lean : -lean * inverse_depth;

        double landing = ogmct_clamp(maps.landing[i], -1e8, 1e8), whole = floor(landing);
        float rest = (float)(landing - whole) - c4_reach2 * reach * reach / 8;
        int panel = ogmct_panel_of(group, (int)whole);
        place->slope_at[i] = group->slopes_at[i] + (int)whole;
        place->intercept_at[i] = ogmct_intercepts_at(group, i, panel) + (int)whole;
        place->origin_at[i] = group->origins_at[i] + panel;
        place->t[i] = (float)t[i];
        place->t_rest[i] = (float)(t[i] - place->t[i]);

        /* How far a landing may be from the plane that places the windows. */
        float taper = is_fan ? MIDDLE_LINE * lines->nearest[i] : 0;
        float slack = 0.01F + (is_fan ? 1.1F * c1 * reach * (bend + taper) : 0);
        float per_edge = c1 * inverse_depth, per_line = -lean * per_edge;
        float span = per_edge * (LANES - 1) + fabsf(per_line) * (PART_LINES - 1) + 2 * slack;
#pragma GCC unroll 4
        for (int part = 0; part < PARTS; part++) {
            float line = (float)(part_line(part) - MIDDLE_LINE) + (PART_LINES - 1) / 2.0F;
            float edge = (float)part_edge(part) + (LANES - OGMCT_EDGES) / 2.0F;
            float first = floorf(rest + per_edge * edge + per_line * line - span / 2);
            first = first > -OGMCT_EDGES ? first : -OGMCT_EDGES;
            first = first < OGMCT_EDGES ? first : OGMCT_EDGES;
            place->first_bin[part][i] = (int)first;
            place->landing[part][i] = rest - first;
        }

        int fits = (span < WINDOW - 1) & (c1 * reach + slack < OGMCT_EDGES - 0.5F) &
                   (bend < most_bend) & (taper < 0.5F);
        int misses = ((float)(group->first_edge[i] - t[i]) > reach) |
                     ((float)(t[i] - group->last_edge[i]) > reach);
        misses &= taper < 1e6F;
        misses |= i >= group->count;
        place->route[i] = misses ? MISSED : fits ? BY_WINDOWS : BY_SWEEPS;
        routes |= place->route[i];
    }
    return routes & BY_SWEEPS;
}

#endif
