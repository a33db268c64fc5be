/* The kernels for a stack, whose slices fill the lanes. As in kernel.h, A looks up each line's
 * running integral at the bin edges. Aᵀ is that, transposed statement by statement: it adds where A
 * reads, through the same table of places. */
#ifndef OGMCT_PROJECTOR_KERNELS_STACK_H
#define OGMCT_PROJECTOR_KERNELS_STACK_H

#include "projector/kernels/depth.h"

#include <string.h>

enum {
    STRIP = 4, /* lines; their integrals stay in the first-level cache */
    VECTORS = OGMCT_DEPTH / LANES,
    MOST_EDGES = 128 /* in one table */
};

/* At one place, in every slice. */
typedef struct {
    floats part[VECTORS];
} stacked;

typedef struct {
    stacked integrals[STRIP][OGMCT_STACK_SIDE + 2];
    ogmct_range lines, positions;
    float *pixels; /* in the block: the first position on the first line */
    size_t along, across;
} stack_strip;

/* Where bin edges cross the lines of a strip. */
typedef struct {
    int bytes[STRIP][MOST_EDGES]; /* to the integral at the pixel edge before */
    float fractions[STRIP][MOST_EDGES];
    float weights[STRIP];
} stack_table;

/* Returns whether the strip has pixels in use. */
INLINE bool place_strip(const ogmct_block *block, bool crosses_columns, size_t line,
                        stack_strip *strip)
{
    ogmct_range lines = crosses_columns ? block->columns : block->rows,
                positions = crosses_columns ? block->rows : block->columns;
    strip->lines =
        (ogmct_range){lines.begin + line, ogmct_min_size(lines.begin + line + STRIP, lines.end)};
    if (strip->lines.begin >= lines.end)
        return false;
    strip->positions =
        ogmct_intersect(positions, ogmct_widest_support(block->geometry, strip->lines));
    if (ogmct_length(strip->positions) == 0)
        return false;
    strip->along = (size_t)OGMCT_DEPTH * (crosses_columns ? OGMCT_STACK_SIDE : 1);
    strip->across = (size_t)OGMCT_DEPTH * (crosses_columns ? 1 : OGMCT_STACK_SIDE);
    strip->pixels = block->values + line * strip->across +
                    (strip->positions.begin - positions.begin) * strip->along;
    return true;
}

INLINE stacked *pixel_of(const stack_strip *strip, size_t line, size_t position)
{
    return (stacked *)(strip->pixels + line * strip->across + position * strip->along);
}

INLINE stacked *integral_at(stack_strip *strip, const stack_table *table, int line, size_t edge)
{
    return (stacked *)((char *)strip->integrals[line] + (unsigned)table->bytes[line][edge]);
}

INLINE ogmct_range bins_crossing(const stack_strip *strip, const ogmct_bundle *bundle)
{
    double first = (double)(int)strip->lines.begin, last = (double)(int)strip->lines.end - 1;
    double low = (double)(int)strip->positions.begin, high = (double)(int)strip->positions.end;
    low = ogmct_min(ogmct_bundle_label(bundle, first, low), ogmct_bundle_label(bundle, last, low));
    high =
        ogmct_max(ogmct_bundle_label(bundle, first, high), ogmct_bundle_label(bundle, last, high));
    return (ogmct_range){ogmct_bundle_bin(bundle, low),
                         low < high ? ogmct_bundle_bin(bundle, high) + 1 : 0};
}

INLINE void tabulate(const stack_strip *strip, const ogmct_bundle *bundle, size_t first,
                     size_t bins, bool divides_twice, stack_table *table)
{
    const double *edges = bundle->edges + first;
    float end = (float)(int)ogmct_length(strip->positions), starts[STRIP], depths[STRIP];
    for (int line = 0; line < STRIP; line++) {
        int number = (int)strip->lines.begin + line;
        double depth = ogmct_bundle_depth(bundle, number);
        starts[line] = (float)(ogmct_bundle_base(bundle, number) + edges[0] * depth -
                               (int)strip->positions.begin);
        depths[line] = (float)depth;
        float weight = depth < bundle->least_depth ? 0 : 1 / depths[line];
        table->weights[line] = divides_twice ? weight * weight : weight;
    }
    for (size_t done = 0; done <= bins; done += 16)
#pragma omp simd
        for (size_t edge = done; edge < done + 16; edge++) {
            float offset = (float)(edges[edge] - edges[0]);
#pragma GCC unroll 8
            for (int line = 0; line < STRIP; line++) {
                float at = starts[line] + offset * depths[line];
                at = at > 0 ? at : 0;
                at = at < end ? at : end;
                table->bytes[line][edge] = (int)at * (int)sizeof(stacked);
                table->fractions[line][edge] = at - (float)(int)at;
            }
        }
}

INLINE stacked look_up(stack_strip *strip, const stack_table *table, const float *weights,
                       size_t edge)
{
    stacked sum;
#pragma GCC unroll 8
    for (int line = 0; line < STRIP; line++) {
        const stacked *at = integral_at(strip, table, line, edge);
#pragma GCC unroll 4
        for (int i = 0; i < VECTORS; i++) {
            floats left = at[0].part[i],
                   value = left + table->fractions[line][edge] * (at[1].part[i] - left);
            sum.part[i] = line ? sum.part[i] + weights[line] * value : weights[line] * value;
        }
    }
    return sum;
}

INLINE void add_to_bins(stack_strip *strip, const stack_table *table, size_t count, stacked *bins,
                        const stacked *upcoming)
{
    float weights[STRIP];
    memcpy(weights, table->weights, sizeof weights);
    stacked before = look_up(strip, table, weights, 0);
    for (size_t bin = 0; bin < count; bin++) {
        __builtin_prefetch(upcoming + bin);
        stacked after = look_up(strip, table, weights, bin + 1);
#pragma GCC unroll 4
        for (int i = 0; i < VECTORS; i++) {
            bins[bin].part[i] += after.part[i] - before.part[i];
            before.part[i] = after.part[i];
        }
    }
}

INLINE void deposit(stack_strip *strip, const stack_table *table, const float *weights, size_t edge,
                    const stacked *before, const stacked *after)
{
    floats steps[VECTORS];
#pragma GCC unroll 4
    for (int i = 0; i < VECTORS; i++)
        steps[i] = before->part[i] - after->part[i];
#pragma GCC unroll 8
    for (int line = 0; line < STRIP; line++) {
        stacked *at = integral_at(strip, table, line, edge);
        float fraction = table->fractions[line][edge];
#pragma GCC unroll 4
        for (int i = 0; i < VECTORS; i++) {
            floats share = steps[i] * fraction;
            at[0].part[i] += weights[line] * (steps[i] - share);
            at[1].part[i] += weights[line] * share;
        }
    }
}

INLINE void take_from_bins(stack_strip *strip, const stack_table *table, size_t count,
                           const stacked *bins)
{
    static const stacked nothing;
    float weights[STRIP];
    memcpy(weights, table->weights, sizeof weights);
    deposit(strip, table, weights, 0, &nothing, bins);
    for (size_t edge = 1; edge < count; edge++)
        deposit(strip, table, weights, edge, bins + edge - 1, bins + edge);
    deposit(strip, table, weights, count, bins + count - 1, &nothing);
}

INLINE void cross_strip(const ogmct_block *block, stack_strip *strip, const ogmct_staged *bundles,
                        size_t count, bool is_back)
{
    _Alignas(64) stack_table table;
    bool divides_twice = block->is_smear && block->geometry->beam != OGMCT_PARALLEL;
    ogmct_range next = bins_crossing(strip, bundles->bundle);
    for (size_t i = 0; i < count; i++) {
        /* A bundle ahead, so that its divisions are done by the time that they are needed. */
        ogmct_range bins = next;
        const ogmct_staged *following = &bundles[ogmct_min_size(i + 1, count - 1)];
        next = bins_crossing(strip, following->bundle);
        const stacked *upcoming = (stacked *)following->bins + next.begin;
        for (size_t first = bins.begin; first < bins.end; first += MOST_EDGES - 1) {
            size_t some = ogmct_min_size(MOST_EDGES - 1, bins.end - first);
            tabulate(strip, bundles[i].bundle, first, some, divides_twice, &table);
            if (is_back)
                take_from_bins(strip, &table, some, (stacked *)bundles[i].bins + first);
            else
                add_to_bins(strip, &table, some, (stacked *)bundles[i].bins + first, upcoming);
        }
    }
}

static void project_stack(const ogmct_block *block, const ogmct_staged *bundles, size_t count)
{
    _Alignas(64) stack_strip strip;
    memset(strip.integrals, 0, sizeof strip.integrals);
    for (size_t first = 0; first < OGMCT_STACK_SIDE; first += STRIP) {
        if (!place_strip(block, bundles->bundle->crosses_columns, first, &strip))
            continue;
        for (size_t at = 0; at < ogmct_length(strip.positions); at++)
            for (size_t line = 0; line < STRIP; line++)
                for (int i = 0; i < VECTORS; i++)
                    strip.integrals[line][at + 1].part[i] =
                        strip.integrals[line][at].part[i] + pixel_of(&strip, line, at)->part[i];
        cross_strip(block, &strip, bundles, count, false);
    }
}

/* The deposits on a line add up to 0, so those after a pixel are minus those before it. */
static void back_project_stack(const ogmct_block *block, const ogmct_staged *bundles, size_t count)
{
    _Alignas(64) stack_strip strip;
    for (size_t first = 0; first < OGMCT_STACK_SIDE; first += STRIP) {
        if (!place_strip(block, bundles->bundle->crosses_columns, first, &strip))
            continue;
        memset(strip.integrals, 0, sizeof strip.integrals);
        cross_strip(block, &strip, bundles, count, true);
        for (size_t at = 0; at < ogmct_length(strip.positions); at++)
            for (size_t line = 0; line < STRIP; line++)
                for (int i = 0; i < VECTORS; i++) {
                    pixel_of(&strip, line, at)->part[i] -= strip.integrals[line][at].part[i];
                    strip.integrals[line][at + 1].part[i] += strip.integrals[line][at].part[i];
                }
    }
}

#endif
