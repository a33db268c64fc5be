/* Aᵀ for a tile that no single window can serve: its pixels span many bins, or the source is near.
 */
#ifndef OGMCT_OPERATORS_KERNELS_VECTOR_SWEEP_H
#define OGMCT_OPERATORS_KERNELS_VECTOR_SWEEP_H

#include "operators/kernels/vector_place.h"

/* The angle of (x, y), which is below 135° in size. Two halvings bring it within the reach of a
 * short Taylor series. */
INLINE floats angle_of(floats x, floats y)
{
    for (int halving = 0; halving < 2; halving++)
        x += square_root(multiply_add(x, x, y * y));
    floats tangent = y / x, series = splat(0);
#pragma GCC unroll 16
    for (int term = 13; term >= 0; term--)
        series = multiply_add(series, -tangent * tangent, splat(4.0F / (float)(2 * term + 1)));
    return series * tangent;
}

/* How many bins from the ray t the ray t + τ lands. */
INLINE floats landing_offset(const ogmct_bundle *bundle, double t, floats tau)
{
    if (bundle->beam == OGMCT_PARALLEL)
        return tau;
    floats focal_length = splat((float)bundle->focal_length);
    if (bundle->beam == OGMCT_FAN_ARC)
        return focal_length *
               angle_of(multiply_add(splat((float)t), tau, splat((float)(1 + t * t))), tau);
    double ahead = bundle->cosine + t * bundle->sine;
    return focal_length * tau /
           multiply_add(splat((float)(ahead * bundle->sine)), tau, splat((float)(ahead * ahead)));
}

static void add_by_sweeps(const ogmct_group *group, size_t member, const ogmct_tile_run *run,
                          double middle, float *at_edges)
{
    /* A copy, which the compiler knows that no store can change. */
    const ogmct_bundle *bundle = (const ogmct_bundle[]){group->bundles[member]};
    double middle_line = (double)(run->first_line + MIDDLE_LINE);
    double t = ogmct_bundle_label(bundle, middle_line, middle);
    double landing = ogmct_bundle_landing(bundle, t);
    int bin = (int)ogmct_clamp(landing, 0, (double)bundle->bins - 1);
    int margin = group->margin;
    ogmct_profile_panel panel = ogmct_group_panel(group, member, ogmct_panel_of(group, bin));
    const float *intercepts = panel.intercepts + bin - margin,
                *slopes = panel.slopes + bin - margin;

    float shift = (float)(t - *panel.origin);
    floats level = splat(intercepts[margin] + slopes[margin] * shift);
    floats middle_landing = splat((float)(landing - bin + margin));
    float lowest = (float)(bundle->edges[0] - t),
          highest = (float)(bundle->edges[bundle->bins] - t);

    _Alignas(64) float inverse_depths[OGMCT_EDGES], from_ray[OGMCT_EDGES];
    double middle_depth = ogmct_bundle_depth(bundle, middle_line);
    float offset = (float)(middle - ogmct_bundle_base(bundle, middle_line) - t * middle_depth);
    float lean = (float)ogmct_bundle_lean(bundle, t), least = (float)bundle->least_depth;
#pragma omp simd
    for (int line = 0; line < OGMCT_EDGES; line++) {
        float depth = (float)(middle_depth + bundle->depth_step * from_middle_line[line]);
        inverse_depths[line] = depth < least ? 0 : 1 / depth;
        from_ray[line] = offset - lean * from_middle_line[line];
    }

    for (int line = 0; line < OGMCT_CELLS; line++) {
        if (inverse_depths[line] == 0)
            continue;
        floats inverse_depth = splat(inverse_depths[line]);
        floats weight = run->divides_by_depth ? inverse_depth : splat(1);
        for (int part = 0; part < PARTS_ACROSS; part++) {
            floats tau = clamp((part_positions(part) + splat(from_ray[line])) * inverse_depth,
                               lowest, highest);
            floats lands = middle_landing + landing_offset(bundle, t, tau);
            pair piece = sweep(slopes, intercepts, to_index(clamp(lands, 0, 2 * (float)margin)));
            floats integral = multiply_add(piece.a, tau + splat(shift), piece.b);
            float *sums = at_edges + (ptrdiff_t)line * OGMCT_EDGES + part_edge(part);
            store(sums, multiply_add(integral - level, weight, load(sums)));
        }
    }
}

#endif
