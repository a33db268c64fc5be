/* The vector kernel of Aᵀ. The lanes are neighbouring pixel edges, each line of a tile has its own
 * register, and one window of a profile serves all of those lines. */
#ifndef OGMCT_OPERATORS_KERNELS_VECTOR_BACK_H
#define OGMCT_OPERATORS_KERNELS_VECTOR_BACK_H

#include "operators/kernels/vector_place.h"
#include "operators/kernels/vector_sweep.h"

#include <stdint.h>

/* A profile that is missed may give any address, which a prefetch allows and a pointer does not. */
INLINE void prefetch(const ogmct_group *group, const placement *place, size_t i)
{
    for (intptr_t bin = -OGMCT_EDGES; bin <= OGMCT_EDGES; bin += OGMCT_EDGES) {
        intptr_t values = (intptr_t)group->values, size = sizeof(float);
        /* NOLINTBEGIN(performance-no-int-to-ptr) */
        __builtin_prefetch((const void *)(values + (place->slope_at[i] + bin) * size));
        __builtin_prefetch((const void *)(values + (place->intercept_at[i] + bin) * size));
        /* NOLINTEND(performance-no-int-to-ptr) */
    }
}

/* A window of the integral as intercept + slope τ. */
typedef struct {
    window intercepts, slopes;
} line_pieces;

/* τ counts from `origin` past the middle's t. Taking off the value at the middle changes no
 * difference and keeps the sums small. */
INLINE line_pieces load_pieces(const float *values, const placement *place, size_t i, int part,
                               floats origin)
{
    floats shift =
        splat(place->t[i]) - splat(values[place->origin_at[i]]) + splat(place->t_rest[i]);
    const float *slope = values + place->slope_at[i], *intercept = values + place->intercept_at[i];
    floats level = multiply_add(splat(*slope), shift, splat(*intercept));
    window slopes = load_window(slope + place->first_bin[part][i]);
    const float *intercepts = intercept + place->first_bin[part][i];
    shift += origin;
    return (line_pieces){{multiply_add(slopes.low, shift, load(intercepts)) - level,
                          multiply_add(slopes.high, shift, load(intercepts + LANES)) - level},
                         slopes};
}

INLINE floats evaluate(line_pieces pieces, floats landing, floats tau)
{
    ints bin = to_index(landing);
    return multiply_add(pick(pieces.slopes, bin), tau, pick(pieces.intercepts, bin));
}

/* In parallel beam t counts bins, so one number is both the index and τ. */
INLINE void add_parallel(const float *values, const tile_lines *lines, const placement *place,
                         size_t i, int part, floats *sums)
{
    floats landing = splat(place->landing[part][i]);
    line_pieces pieces = load_pieces(values, place, i, part, -landing);
    floats first = multiply_add(part_positions(part), splat(lines->nearest[i]), landing);
    floats step = splat(place->line_step[i]);
#pragma GCC unroll 16
    for (int line = 0; line < PART_LINES; line++) {
        floats tau = multiply_add(step, splat(from_middle_line[part_line(part) + line]), first);
        sums[line] += evaluate(pieces, tau, tau);
    }
}

INLINE void add_fan(const float *values, const tile_lines *lines, const placement *place, size_t i,
                    int part, floats *sums)
{
    line_pieces pieces = load_pieces(values, place, i, part, splat(-0.0F));
    floats c0 = splat(place->landing[part][i]), c1 = splat(place->c1[i]);
    floats c2 = splat(place->c2[i]), c3 = splat(place->c3[i]);
    floats first = part_positions(part), lean = splat(place->line_step[i]);
    const float *inverse_depths = lines->inverse_depths[i] + part_line(part);
    const float *weights = lines->weights[i] + part_line(part);
#pragma GCC unroll 16
    for (int line = 0; line < PART_LINES; line++) {
        floats tau = multiply_add(lean, splat(from_middle_line[part_line(part) + line]), first) *
                     splat(inverse_depths[line]);
        floats landing = multiply_add(multiply_add(multiply_add(c3, tau, c2), tau, c1), tau, c0);
        sums[line] = multiply_add(evaluate(pieces, landing, tau), splat(weights[line]), sums[line]);
    }
}

INLINE void integrate_part(const ogmct_group *group, const tile_lines *lines,
                           const placement *place, int part, bool is_parallel, float *at_edges)
{
    floats sums[PART_LINES];
#pragma GCC unroll 16
    for (int line = 0; line < PART_LINES; line++)
        sums[line] = splat(0);
    for (size_t i = 0; i < group->count; i++) {
        if (part == 0)
            prefetch(group, place, i + PREFETCH_AHEAD);
        if (place->route[i] != BY_WINDOWS)
            continue;
        if (is_parallel)
            add_parallel(group->values, lines, place, i, part, sums);
        else
            add_fan(group->values, lines, place, i, part, sums);
    }
#pragma GCC unroll 16
    for (int line = 0; line < PART_LINES; line++)
        store(at_edges + (ptrdiff_t)(part_line(part) + line) * OGMCT_EDGES + part_edge(part),
              sums[line]);
}

INLINE void back_project_run(const ogmct_group *group, const ogmct_tile_run *run, ogmct_beam beam)
{
    _Alignas(64) tile_lines lines;
    _Alignas(64) placement place;
    _Alignas(64) float at_edges[(OGMCT_CELLS + 1) * OGMCT_EDGES];
    at_edges[(size_t)OGMCT_CELLS * OGMCT_EDGES] = 0;
    for (size_t i = GROUP; i < GROUP + PREFETCH_AHEAD; i++)
        place.slope_at[i] = place.intercept_at[i] = 0;
    measure_lines(group, run, beam, &lines);

    for (size_t tile = 0; tile < run->count; tile++) {
        double middle = (double)(run->first_position + tile * OGMCT_CELLS) + OGMCT_CELLS / 2.0;
        bool has_sweeps = place_tile(group, &lines, middle, beam, &place);
        for (size_t i = 0; i < PREFETCH_AHEAD; i++)
            prefetch(group, &place, i);
#pragma GCC unroll 4
        for (int part = 0; part < PARTS; part++)
            integrate_part(group, &lines, &place, part, beam == OGMCT_PARALLEL, at_edges);
        for (size_t i = 0; has_sweeps && i < group->count; i++)
            if (place.route[i] == BY_SWEEPS)
                add_by_sweeps(group, i, run, middle, at_edges);

        for (int line = 0; line < OGMCT_CELLS; line++)
            add_differences(at_edges + (ptrdiff_t)line * OGMCT_EDGES, run->tiles[tile].sums[line]);
    }
}

/* Each call is compiled for its own beam. */
static void back_project(const ogmct_group *group, const ogmct_tile_run *run)
{
    switch (group->bundles->beam) {
    case OGMCT_PARALLEL:
        back_project_run(group, run, OGMCT_PARALLEL);
        break;
    default:
        back_project_run(group, run, OGMCT_FAN);
        break;
    case OGMCT_FAN_ARC:
    case OGMCT_CONE_ARC:
        back_project_run(group, run, OGMCT_FAN_ARC);
        break;
    }
}

#endif
