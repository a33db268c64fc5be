/* The vector kernel of A. The lanes are neighbouring bin edges, and each line of the strip gives
 * them one window of its integral. */
#ifndef OGMCT_OPERATORS_KERNELS_VECTOR_PROJECT_H
#define OGMCT_OPERATORS_KERNELS_VECTOR_PROJECT_H

#include "base/memory.h"
#include "operators/kernels/kernel.h"
#include "operators/kernels/vector.h"

enum { LINES = OGMCT_STRIP_LINES, BATCH = OGMCT_SPARE_VECTORS, PER_BLOCK = OGMCT_EDGES / LANES };

/* Where the first edge of each vector of a batch enters the strip, and its step to the next line.
 */
typedef struct {
    int pixel[BATCH];
    float fraction[BATCH], lean[BATCH];
    int has_windows[BATCH]; /* on every line, one lies in the panel and holds all of the edges */
} entries;

/* Where the first edge of a vector crosses each line. */
typedef struct {
    int bytes[LINES]; /* from the pixel where it enters */
    float fractions[LINES];
} track;

INLINE void enter(const ogmct_strip_panel *panel, const ogmct_crossing *crossing, size_t first,
                  entries *entry)
{
    const double *starts = crossing->starts + first;
    const float *spans = crossing->spans + first;
    double base = crossing->base - panel->first_position, depth = crossing->depth;
    double base_step = crossing->bundle->base_step, depth_step = crossing->bundle->depth_step;
    float deepest = crossing->depths[depth_step > 0 ? LINES - 1 : 0];
    float last_start = (float)(int)panel->width - WINDOW - 1;
#pragma omp simd
    for (int i = 0; i < BATCH; i++) {
        double position = ogmct_clamp(base + starts[i] * depth, -1e9, 1e9);
        float lean = (float)(base_step + starts[i] * depth_step);
        float on_first = (float)position, on_last = on_first + lean * (LINES - 1);
        entry->pixel[i] = (int)position;
        entry->fraction[i] = (float)(position - entry->pixel[i]);
        entry->lean[i] = lean;
        entry->has_windows[i] = (spans[i] * deepest < WINDOW - 2.01F) & (on_first > 1) &
                                (on_last > 1) & (on_first < last_start) & (on_last < last_start);
    }
}

INLINE void follow(const ogmct_strip_panel *panel, float fraction, float lean, track *path)
{
    int width = (int)panel->width;
#pragma omp simd
    for (int line = 0; line < LINES; line++) {
        float at = fraction + lean * (float)line, pixel = floorf(at);
        path->bytes[line] = ((int)pixel + line * width) * (int)sizeof(float);
        path->fractions[line] = at - pixel;
    }
}

INLINE floats interpolate(floats left, floats right, floats at)
{
    return multiply_add(fraction(at), right - left, left);
}

/* In parallel beam all lines have one depth, which then comes out of the loop. */
INLINE floats integrate_by_windows(const float *integrals, const ogmct_crossing *crossing,
                                   const track *path, floats offsets, bool is_parallel)
{
    floats sums[2] = {splat(0), splat(0)};
#pragma GCC unroll 32
    for (int line = 0; line < LINES; line++) {
        window values = load_window((const float *)((const char *)integrals + path->bytes[line]));
        floats depth = splat(crossing->depths[is_parallel ? 0 : line]);
        floats weight = splat(crossing->weights[is_parallel ? 0 : line]);
        floats at = multiply_add(offsets, depth, splat(path->fractions[line]));
        ints pixel = to_index(at);
        floats integral = interpolate(pick(values, pixel), pick(values, next_index(pixel)), at);
        sums[line % 2] = multiply_add(integral, weight, sums[line % 2]);
    }
    return sums[0] + sums[1];
}

/* For bins so much wider than pixels that no single window holds them. */
static floats integrate_by_sweeps(const ogmct_strip_panel *panel, const ogmct_crossing *crossing,
                                  int pixel, const track *path, floats offsets)
{
    floats sums[2] = {splat(0), splat(0)};
    int width = (int)panel->width;
    for (int line = 0; line < LINES; line++) {
        const float *integrals = panel->integrals + (ptrdiff_t)line * width;
        int start = pixel + path->bytes[line] / (int)sizeof(float) - line * width;
        floats at = multiply_add(offsets, splat(crossing->depths[line]),
                                 splat(path->fractions[line] + (float)start));
        at = clamp(at, 0, (float)(width - 2));
        pair ends = sweep(integrals, integrals + 1, to_index(at));
        floats integral = interpolate(ends.a, ends.b, at);
        sums[line % 2] = multiply_add(integral, splat(crossing->weights[line]), sums[line % 2]);
    }
    return sums[0] + sums[1];
}

/* Each stage covers the whole batch, so that no load waits for a store just before it. */
INLINE void project_batch(const ogmct_strip_panel *panel, const ogmct_crossing *crossing,
                          size_t first_block, size_t blocks, bool is_parallel)
{
    _Alignas(64) entries entry;
    _Alignas(64) track paths[BATCH];
    _Alignas(64) float at_edges[BATCH * LANES + 1];
    size_t vectors = blocks * PER_BLOCK;

    enter(panel, crossing, first_block * PER_BLOCK, &entry);
    for (size_t i = 0; i < vectors; i++)
        follow(panel, entry.fraction[i], entry.lean[i], &paths[i]);
    for (size_t i = 0; i < vectors; i++) {
        floats offsets = load(crossing->offsets + first_block * OGMCT_EDGES + i * LANES);
        if (entry.has_windows[i])
            store(at_edges + i * LANES,
                  integrate_by_windows(panel->integrals + entry.pixel[i], crossing, &paths[i],
                                       offsets, is_parallel));
        else
            store(at_edges + i * LANES,
                  integrate_by_sweeps(panel, crossing, entry.pixel[i], &paths[i], offsets));
    }
    at_edges[vectors * LANES] = 0;
    for (size_t block = 0; block < blocks; block++)
        add_differences(at_edges + block * OGMCT_EDGES, crossing->sums[first_block + block]);
}

static void project(const ogmct_strip_panel *panel, const ogmct_crossing *crossing,
                    ogmct_range blocks)
{
    for (size_t block = blocks.begin; block < blocks.end; block += BATCH / PER_BLOCK) {
        size_t count = ogmct_min_size(BATCH / PER_BLOCK, blocks.end - block);
        if (crossing->bundle->beam == OGMCT_PARALLEL)
            project_batch(panel, crossing, block, count, true);
        else
            project_batch(panel, crossing, block, count, false);
    }
}

#endif
