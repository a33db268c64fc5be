/* The Fourier projector's kernels, in the compiler's own vectors. */
#ifndef OGMCT_OPERATORS_KERNELS_SPOKE_H
#define OGMCT_OPERATORS_KERNELS_SPOKE_H

#include "operators/kernels/gridding.h"

/* Four complex values; two of them cover the window along a line. */
typedef float quad __attribute__((vector_size(32), aligned(4), may_alias));

typedef struct {
    float *cells;
    const float *across;
    quad along[2];
} footprint;

static inline __attribute__((always_inline)) void
place_point(const ogmct_gridding *grid, const ogmct_spoke_run *run, footprint *at)
{
    enum { SHIFT = 32 - OGMCT_PHASE_BITS };
    quad taps = *(const quad *)grid->window->taps[(uint32_t)run->along >> SHIFT];
    at->cells = grid->cells + ((run->line >> 32) - OGMCT_TAPS_BEFORE) * (ptrdiff_t)grid->stride +
                2 * ((run->along >> 32) - OGMCT_TAPS_BEFORE);
    at->across = grid->window->taps[(uint32_t)run->line >> SHIFT];
#ifdef __clang__
    at->along[0] = __builtin_shufflevector(taps, taps, 0, 0, 1, 1, 2, 2, 3, 3);
    at->along[1] = __builtin_shufflevector(taps, taps, 4, 4, 5, 5, 6, 6, 7, 7);
#else
    typedef int order __attribute__((vector_size(32)));
    at->along[0] = __builtin_shuffle(taps, (order){0, 0, 1, 1, 2, 2, 3, 3});
    at->along[1] = __builtin_shuffle(taps, (order){4, 4, 5, 5, 6, 6, 7, 7});
#endif
}

/* The samples of one run lie far from those of the next. */
static inline void fetch_next(const ogmct_gridding *grid, const ogmct_spoke_run *next,
                              const ogmct_spoke_run *end)
{
    for (size_t i = 0; next < end && i < next->count + 7; i += 8)
        __builtin_prefetch(grid->samples + 2 * (next->first + i));
}

static void gather_spokes(ogmct_gridding grid, const ogmct_spoke_run *runs, size_t count)
{
    for (size_t index = 0; index < count; index++) {
        ogmct_spoke_run run = runs[index];
        float *sample = grid.samples + 2 * run.first, sign = run.is_conjugate ? -1 : 1;
        fetch_next(&grid, runs + index + 1, runs + count);
        for (; run.count > 0; run.count--, sample += 2) {
            footprint at;
            place_point(&grid, &run, &at);
            quad first = at.across[0] * *(quad *)at.cells,
                 second = at.across[0] * *(quad *)(at.cells + 8);
#pragma GCC unroll 8
            for (size_t tap = 1; tap < OGMCT_TAPS; tap++) {
                at.cells += grid.stride;
                first += at.across[tap] * *(quad *)at.cells;
                second += at.across[tap] * *(quad *)(at.cells + 8);
            }
            typedef float half __attribute__((vector_size(16)));
            quad sum = first * at.along[0] + second * at.along[1];
            half folded =
                (half){sum[0], sum[1], sum[2], sum[3]} + (half){sum[4], sum[5], sum[6], sum[7]};
            sample[0] = folded[0] + folded[2];
            sample[1] = sign * (folded[1] + folded[3]);
            run.line += run.line_step;
            run.along += run.along_step;
        }
    }
}

static void spread_spokes(ogmct_gridding grid, const ogmct_spoke_run *runs, size_t count)
{
    for (size_t index = 0; index < count; index++) {
        ogmct_spoke_run run = runs[index];
        const float *sample = grid.samples + 2 * run.first, sign = run.is_conjugate ? -1 : 1;
        fetch_next(&grid, runs + index + 1, runs + count);
        for (; run.count > 0; run.count--, sample += 2) {
            footprint at;
            place_point(&grid, &run, &at);
            float re = sample[0], im = sign * sample[1];
            quad value = {re, im, re, im, re, im, re, im};
            quad first = value * at.along[0], second = value * at.along[1];
#pragma GCC unroll 8
            for (size_t tap = 0; tap < OGMCT_TAPS; tap++, at.cells += grid.stride) {
                float weight = at.across[tap];
                *(quad *)at.cells += weight * first;
                *(quad *)(at.cells + 8) += weight * second;
            }
            run.line += run.line_step;
            run.along += run.along_step;
        }
    }
}

#endif
