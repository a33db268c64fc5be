/* What depth.h asks for, with windows and permutes. */
#ifndef OGMCT_PROJECTOR_KERNELS_VECTOR_DEPTH_H
#define OGMCT_PROJECTOR_KERNELS_VECTOR_DEPTH_H

#include "projector/kernels/vector.h"

#include <stdint.h>

/* Each round interleaves the first half of the vectors with the second. */
INLINE void transpose_square(const float *from, ptrdiff_t from_stride, float *to,
                             ptrdiff_t to_stride)
{
    floats vectors[LANES], zipped[LANES];
#pragma GCC unroll 16
    for (ptrdiff_t i = 0; i < LANES; i++)
        vectors[i] = load(from + i * from_stride);
#pragma GCC unroll 4
    for (int round = 0; round < (LANES == 16 ? 4 : 3); round++) {
#pragma GCC unroll 8
        for (size_t i = 0; i < LANES / 2; i++) {
            pair halves = zip(vectors[i], vectors[i + LANES / 2]);
            zipped[2 * i] = halves.a;
            zipped[2 * i + 1] = halves.b;
        }
#pragma GCC unroll 16
        for (int i = 0; i < LANES; i++)
            vectors[i] = zipped[i];
    }
#pragma GCC unroll 16
    for (ptrdiff_t i = 0; i < LANES; i++)
        store(to + i * to_stride, vectors[i]);
}

static void transpose(const float *from, ptrdiff_t from_stride, float *to, ptrdiff_t to_stride)
{
    for (ptrdiff_t i = 0; i < OGMCT_DEPTH; i += LANES)
        for (ptrdiff_t j = 0; j < OGMCT_DEPTH; j += LANES)
            transpose_square(from + i * from_stride + j, from_stride, to + j * to_stride + i,
                             to_stride);
}

/* Up to this scale, one window holds the inputs of a vector of outputs, and each has three at most.
 */
#define WIDEST_OUTPUT 1.85

/* A vector's start is kept in fixed point, with 32 bits of fraction, and so loses no digits. */
INLINE void resample_by_windows(axial_map map, ogmct_range outputs, const float *in, float *out,
                                bool adds, int taps)
{
    const double one = 0x1p32;
    int64_t start =
        (int64_t)((map.start + (double)(ptrdiff_t)outputs.begin * map.scale + OGMCT_CONE_GAP) *
                  one);
    int64_t step = (int64_t)(map.scale * LANES * one);
    floats scale = splat((float)map.scale), offsets = load(counting) * scale;
    for (size_t o = outputs.begin; o < outputs.end; o += LANES, start += step) {
        window inputs = load_window(in + ((start >> 32) - OGMCT_CONE_GAP));
        floats at =
            multiply_add(splat_whole((int)((uint32_t)start >> 1)), splat(0x1p-31F), offsets);
        ints index = to_index(at);
        floats share = splat(1) - fraction(at);
        if (taps == 2)
            share = least(share, scale);
        floats rest = scale - share, sum = pick(inputs, index) * share;
        if (taps == 3) {
            share = least(rest, splat(1));
            index = next_index(index);
            sum = multiply_add(pick(inputs, index), share, sum);
            rest -= share;
        }
        sum = multiply_add(pick(inputs, next_index(index)), rest, sum);
        if (adds)
            sum += load(out + o);
        store(out + o, sum);
    }
}

static void resample_by_sweeps(axial_map map, ogmct_range outputs, const float *in, float *out,
                               bool adds)
{
    size_t taps = (size_t)ogmct_min(map.scale + 2, (double)map.inputs);
    for (size_t o = outputs.begin; o < outputs.end; o += LANES) {
        double start = map.start + (double)o * map.scale;
        size_t first = (size_t)ogmct_clamp(start, 0, (double)map.inputs);
        float end = (float)(map.inputs - first);
        floats at = multiply_add(load(counting), splat((float)map.scale),
                                 splat((float)(start - (double)first)));
        floats low = clamp(at, 0, end), high = clamp(at + splat((float)map.scale), 0, end);
        floats sum = adds ? load(out + o) : splat(0);
        for (size_t tap = 0; tap < taps; tap += 2) {
            pair inputs = sweep(in + first, in + first + 1, to_index(low));
            floats next = low - fraction(low) + splat(1), middle = least(next, high),
                   after = least(next + splat(1), high);
            sum = multiply_add(inputs.a, middle - low, multiply_add(inputs.b, after - middle, sum));
            low = after;
        }
        store(out + o, sum);
    }
}

INLINE void resample(axial_map map, ogmct_range outputs, const float *in, float *out, bool adds)
{
    if (map.scale <= 1)
        resample_by_windows(map, outputs, in, out, adds, 2);
    else if (map.scale <= WIDEST_OUTPUT)
        resample_by_windows(map, outputs, in, out, adds, 3);
    else
        resample_by_sweeps(map, outputs, in, out, adds);
}

#endif
