/* The Fourier projector's kernels for a cone. They work on whole vectors that share each place. */
#ifndef OGMCT_OPERATORS_KERNELS_BUNCHES_H
#define OGMCT_OPERATORS_KERNELS_BUNCHES_H

#include "operators/kernels/depth.h"
#include "operators/kernels/gridding.h"

enum { IN_BUNCH = OGMCT_BUNCH / LANES };

typedef struct {
    floats *first;
    float across[OGMCT_TAPS], along[OGMCT_TAPS];
} bunch_window;

/* Takes the run's first point off it. */
INLINE void open_window(const ogmct_gridding *grid, ogmct_spoke_run *run, bunch_window *at)
{
    enum { SHIFT = 32 - OGMCT_PHASE_BITS };
    at->first =
        (floats *)(grid->cells + ((run->line >> 32) - OGMCT_TAPS_BEFORE) * (ptrdiff_t)grid->stride +
                   ((run->along >> 32) - OGMCT_TAPS_BEFORE) * OGMCT_BUNCH);
#pragma GCC unroll 8
    for (size_t tap = 0; tap < OGMCT_TAPS; tap++) {
        at->across[tap] = grid->window->taps[(uint32_t)run->line >> SHIFT][tap];
        at->along[tap] = grid->window->taps[(uint32_t)run->along >> SHIFT][tap];
    }
    run->line += run->line_step;
    run->along += run->along_step;
    run->first++;
    run->count--;
}

static void gather_bunches(ogmct_gridding grid, const ogmct_spoke_run *runs, size_t count)
{
    for (size_t index = 0; index < count; index++)
        for (ogmct_spoke_run run = runs[index]; run.count > 0;) {
            floats *sample = (floats *)grid.samples + run.first * IN_BUNCH;
            bunch_window at;
            open_window(&grid, &run, &at);
            for (size_t part = 0; part < IN_BUNCH; part++) {
                floats sum = {0};
#pragma GCC unroll 8
                for (size_t line = 0; line < OGMCT_TAPS; line++) {
                    const floats *cells = at.first + line * (grid.stride / LANES) + part;
                    floats along = at.along[0] * cells[0];
#pragma GCC unroll 8
                    for (size_t tap = 1; tap < OGMCT_TAPS; tap++)
                        along += at.along[tap] * cells[tap * IN_BUNCH];
                    sum += at.across[line] * along;
                }
                sample[part] = sum;
            }
        }
}

static void spread_bunches(ogmct_gridding grid, const ogmct_spoke_run *runs, size_t count)
{
    for (size_t index = 0; index < count; index++)
        for (ogmct_spoke_run run = runs[index]; run.count > 0;) {
            const floats *sample = (const floats *)grid.samples + run.first * IN_BUNCH;
            bunch_window at;
            open_window(&grid, &run, &at);
            for (size_t part = 0; part < IN_BUNCH; part++) {
                floats value = sample[part];
#pragma GCC unroll 8
                for (size_t line = 0; line < OGMCT_TAPS; line++) {
                    floats *cells = at.first + line * (grid.stride / LANES) + part,
                           across = at.across[line] * value;
#pragma GCC unroll 8
                    for (size_t tap = 0; tap < OGMCT_TAPS; tap++)
                        cells[tap * IN_BUNCH] += at.along[tap] * across;
                }
            }
        }
}

/* A fan's views are seldom over two parallel ones apart. */
INLINE void fetch_rows(const ogmct_turning *turning, const size_t *rows, size_t first)
{
    for (size_t i = 0; first % OGMCT_BUNCH == 0 && i < 4; i++)
        __builtin_prefetch(turning->views + rows[turning->taps + OGMCT_VIEWS_AHEAD - 1 - i / 2] +
                           i % 2 * turning->padded + first);
}

static void gather_turn(const ogmct_turning *given)
{
    ogmct_turning turning = *given;
    for (size_t first = turning.begin; first < turning.end; first += LANES) {
        size_t bunch = first / OGMCT_BUNCH;
        const size_t *rows = turning.rows + turning.firsts[bunch];
        const float *weights =
            turning.weights + bunch * turning.taps * OGMCT_BUNCH + first % OGMCT_BUNCH;
        floats real = {0}, imaginary = {0};
        fetch_rows(&turning, rows, first);
        for (size_t tap = 0; tap < turning.taps; tap++, weights += OGMCT_BUNCH) {
            const float *values = turning.views + rows[tap] + first;
            real += *(const floats *)weights * *(const floats *)values;
            imaginary += *(const floats *)weights * *(const floats *)(values + turning.padded);
        }
        *(floats *)(turning.fan + first) = real;
        *(floats *)(turning.fan + turning.padded + first) = imaginary;
    }
}

static void spread_turn(const ogmct_turning *given)
{
    ogmct_turning turning = *given;
    for (size_t first = turning.begin; first < turning.end; first += LANES) {
        size_t bunch = first / OGMCT_BUNCH;
        const size_t *rows = turning.rows + turning.firsts[bunch];
        const float *weights =
            turning.weights + bunch * turning.taps * OGMCT_BUNCH + first % OGMCT_BUNCH;
        floats real = *(const floats *)(turning.fan + first),
               imaginary = *(const floats *)(turning.fan + turning.padded + first);
        fetch_rows(&turning, rows, first);
        for (size_t tap = 0; tap < turning.taps; tap++, weights += OGMCT_BUNCH) {
            float *values = turning.views + rows[tap] + first;
            floats weight = *(const floats *)weights;
            *(floats *)values += weight * real;
            *(floats *)(values + turning.padded) += weight * imaginary;
        }
    }
}

#endif
