/* The kernels for a stack, whose slices fill the lanes. As in kernel.h, A looks up each line's
 * running integral at the bin edges. Aᵀ is that, transposed statement by statement: it adds where A
 * reads, through the same table of places. */
#ifndef OGMCT_OPERATORS_KERNELS_STACK_H
#define OGMCT_OPERATORS_KERNELS_STACK_H

#include "operators/kernels/depth.h"

#include <string.h>

enum {
    STRIP = 4, /* lines; their integrals stay in the first-level cache */
    MOST_VECTORS = 2 * OGMCT_DEPTH / LANES, /* at one place; `n` below is a constant up to this */
    MOST_EDGES = 96                         /* in one table */
};

typedef struct {
    floats integrals[STRIP][(OGMCT_STACK_SIDE + 2) * MOST_VECTORS];
    ogmct_range lines, positions;
    floats *pixels; /* in the block: the first position on the first line */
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
    strip->positions = ogmct_intersect(
        positions, ogmct_widest_support(block->geometry, crosses_columns, strip->lines));
    if (ogmct_length(strip->positions) == 0)
        return false;
    strip->along = block->pixel_stride / LANES * (crosses_columns ? OGMCT_STACK_SIDE : 1);
    strip->across = block->pixel_stride / LANES * (crosses_columns ? 1 : OGMCT_STACK_SIDE);
    strip->pixels = (floats *)block->values + line * strip->across +
                    (strip->positions.begin - positions.begin) * strip->along;
    return true;
}

INLINE floats *pixel_of(const stack_strip *strip, size_t line, size_t position)
{
    return strip->pixels + line * strip->across + position * strip->along;
}

INLINE floats *integral_at(stack_strip *strip, const stack_table *table, int line, size_t edge)
{
    return (floats *)((char *)strip->integrals[line] + (unsigned)table->bytes[line][edge]);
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
                     size_t bins, bool divides_twice, size_t n, stack_table *table)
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
                table->bytes[line][edge] = (int)at * (int)(n * sizeof(floats));
                table->fractions[line][edge] = at - (float)(int)at;
            }
        }
}

INLINE void look_up(stack_strip *strip, const stack_table *table, const float *weights, size_t edge,
                    size_t n, floats *sums)
{
#pragma GCC unroll 8
    for (int line = 0; line < STRIP; line++) {
        const floats *at = integral_at(strip, table, line, edge);
        float fraction = table->fractions[line][edge];
#pragma GCC unroll 8
        for (size_t i = 0; i < n; i++) {
            floats left = at[i], value = weights[line] * (left + fraction * (at[n + i] - left));
            if (line > 0)
                value += sums[i];
            sums[i] = value;
        }
    }
}

/* `upcoming` are the next bundle's bins. */
INLINE void add_to_bins(stack_strip *strip, const stack_table *table, size_t count, size_t n,
                        floats *bins, const floats *upcoming)
{
    float weights[STRIP];
    memcpy(weights, table->weights, sizeof weights);
    floats before[MOST_VECTORS], after[MOST_VECTORS];
    look_up(strip, table, weights, 0, n, before);
    for (size_t bin = 0; bin < count; bin++) {
        look_up(strip, table, weights, bin + 1, n, after);
#pragma GCC unroll 8
        for (size_t i = 0; i < n; i++) {
            if (i * LANES % OGMCT_DEPTH == 0)
                __builtin_prefetch(upcoming + bin * n + i);
            bins[bin * n + i] += after[i] - before[i];
            before[i] = after[i];
        }
    }
}

/* `before` moves on to `after`. */
INLINE void deposit(stack_strip *strip, const stack_table *table, const float *weights, size_t edge,
                    size_t n, floats *before, const floats *after)
{
    floats steps[MOST_VECTORS];
#pragma GCC unroll 8
    for (size_t i = 0; i < n; i++) {
        steps[i] = before[i] - after[i];
        before[i] = after[i];
    }
#pragma GCC unroll 8
    for (int line = 0; line < STRIP; line++) {
        floats *at = integral_at(strip, table, line, edge);
        float fraction = table->fractions[line][edge];
#pragma GCC unroll 8
        for (size_t i = 0; i < n; i++) {
            floats share = steps[i] * fraction;
            at[i] += weights[line] * (steps[i] - share);
            at[n + i] += weights[line] * share;
        }
    }
}

INLINE void take_from_bins(stack_strip *strip, const stack_table *table, size_t count, size_t n,
                           const floats *bins)
{
    static const floats nothing[MOST_VECTORS];
    floats before[MOST_VECTORS] = {{0}};
    float weights[STRIP];
    memcpy(weights, table->weights, sizeof weights);
    for (size_t edge = 0; edge < count; edge++)
        deposit(strip, table, weights, edge, n, before, bins + edge * n);
    deposit(strip, table, weights, count, n, before, nothing);
}

INLINE void cross_strip(const ogmct_block *block, stack_strip *strip, const ogmct_staged *bundles,
                        size_t count, size_t n, bool is_back)
{
    _Alignas(64) stack_table table;
    bool divides_twice = block->for_fbp && block->geometry->beam != OGMCT_PARALLEL;
    ogmct_range next = bins_crossing(strip, bundles->bundle);
    for (size_t i = 0; i < count; i++) {
        /* A bundle ahead, so that its divisions are done by the time that they are needed. */
        ogmct_range bins = next;
        const ogmct_staged *following = &bundles[ogmct_min_size(i + 1, count - 1)];
        next = bins_crossing(strip, following->bundle);
        for (size_t first = bins.begin; first < bins.end; first += MOST_EDGES - 1) {
            size_t some = ogmct_min_size(MOST_EDGES - 1, bins.end - first);
            floats *own = (floats *)bundles[i].bins + first * n;
            tabulate(strip, bundles[i].bundle, first, some, divides_twice, n, &table);
            if (is_back)
                take_from_bins(strip, &table, some, n, own);
            else
                add_to_bins(strip, &table, some, n, own,
                            (floats *)following->bins + next.begin * n);
        }
    }
}

INLINE void clear_integrals(stack_strip *strip, size_t begin, size_t end, size_t n)
{
    for (size_t line = 0; line < STRIP; line++)
        memset(strip->integrals[line] + begin * n, 0, (end - begin) * n * sizeof(floats));
}

INLINE void project_strips(const ogmct_block *block, const ogmct_staged *bundles, size_t count,
                           size_t n)
{
    _Alignas(64) stack_strip strip;
    clear_integrals(&strip, 0, 1, n);
    for (size_t first = 0; first < OGMCT_STACK_SIDE; first += STRIP) {
        if (!place_strip(block, bundles->bundle->crosses_columns, first, &strip))
            continue;
        size_t length = ogmct_length(strip.positions);
        for (size_t at = 0; at < length; at++)
            for (size_t line = 0; line < STRIP; line++)
                for (size_t i = 0; i < n; i++)
                    strip.integrals[line][(at + 1) * n + i] =
                        strip.integrals[line][at * n + i] + pixel_of(&strip, line, at)[i];
        clear_integrals(&strip, length + 1, length + 2, n);
        cross_strip(block, &strip, bundles, count, n, false);
    }
}

/* The deposits on a line add up to 0, so those after a pixel are minus those before it. */
INLINE void back_project_strips(const ogmct_block *block, const ogmct_staged *bundles, size_t count,
                                size_t n)
{
    _Alignas(64) stack_strip strip;
    for (size_t first = 0; first < OGMCT_STACK_SIDE; first += STRIP) {
        if (!place_strip(block, bundles->bundle->crosses_columns, first, &strip))
            continue;
        clear_integrals(&strip, 0, OGMCT_STACK_SIDE + 2, n);
        cross_strip(block, &strip, bundles, count, n, true);
        for (size_t at = 0; at < ogmct_length(strip.positions); at++)
            for (size_t line = 0; line < STRIP; line++)
                for (size_t i = 0; i < n; i++) {
                    pixel_of(&strip, line, at)[i] -= strip.integrals[line][at * n + i];
                    strip.integrals[line][(at + 1) * n + i] += strip.integrals[line][at * n + i];
                }
    }
}

static void project_stack(const ogmct_block *block, const ogmct_staged *bundles, size_t count)
{
    if (block->pixel_stride == OGMCT_DEPTH)
        project_strips(block, bundles, count, MOST_VECTORS / 2);
    else
        project_strips(block, bundles, count, MOST_VECTORS);
}

static void back_project_stack(const ogmct_block *block, const ogmct_staged *bundles, size_t count)
{
    if (block->pixel_stride == OGMCT_DEPTH)
        back_project_strips(block, bundles, count, MOST_VECTORS / 2);
    else
        back_project_strips(block, bundles, count, MOST_VECTORS);
}

#endif
