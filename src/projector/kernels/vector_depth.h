/* What depth.h asks for, with windows and permutes. */
#ifndef OGMCT_PROJECTOR_KERNELS_VECTOR_DEPTH_H
#define OGMCT_PROJECTOR_KERNELS_VECTOR_DEPTH_H

#include "projector/kernels/vector.h"

#include <stdint.h>

#ifdef __AVX512F__
/* Each round interleaves the first half of the vectors with the second. */
INLINE void transpose_square(const float *from, ptrdiff_t from_stride, float *to,
                             ptrdiff_t to_stride)
{
    floats vectors[LANES], zipped[LANES];
#pragma GCC unroll 16
    for (ptrdiff_t i = 0; i < LANES; i++)
        vectors[i] = load(from + i * from_stride);
#pragma GCC unroll 4
    for (int round = 0; round < 4; round++) {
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
#else
/* The loads already put each half of a vector on its side, which saves the slowest shuffles. */
INLINE void transpose_square(const float *from, ptrdiff_t from_stride, float *to,
                             ptrdiff_t to_stride)
{
#pragma GCC unroll 2
    for (int half = 0; half < 2; half++, from += 4, to += 4 * to_stride) {
        floats lines[4];
#pragma GCC unroll 4
        for (ptrdiff_t i = 0; i < 4; i++)
            lines[i] = _mm256_loadu2_m128(from + (i + 4) * from_stride, from + i * from_stride);
        pair low = {_mm256_unpacklo_ps(lines[0], lines[1]), _mm256_unpacklo_ps(lines[2], lines[3])},
             high = {_mm256_unpackhi_ps(lines[0], lines[1]),
                     _mm256_unpackhi_ps(lines[2], lines[3])};
        store(to, _mm256_shuffle_ps(low.a, low.b, 0x44));
        store(to + to_stride, _mm256_shuffle_ps(low.a, low.b, 0xee));
        store(to + 2 * to_stride, _mm256_shuffle_ps(high.a, high.b, 0x44));
        store(to + 3 * to_stride, _mm256_shuffle_ps(high.a, high.b, 0xee));
    }
}
#endif

static void transpose(const float *from, ptrdiff_t from_stride, float *to, ptrdiff_t to_stride)
{
    for (ptrdiff_t i = 0; i < OGMCT_DEPTH; i += LANES)
        for (ptrdiff_t j = 0; j < OGMCT_DEPTH; j += LANES)
            transpose_square(from + i * from_stride + j, from_stride, to + j * to_stride + i,
                             to_stride);
}

/* Up to this scale, one window holds the inputs of a vector of outputs, and each has three at most.
 */
#define WIDEST_OUTPUT (LANES == 16 ? 1.85 : 1.7)

/* Positions within a window are in fixed point, where they add up without loss. */
enum { FRACTION_BITS = 26, UNIT = 1 << FRACTION_BITS };

INLINE void pour(outlet out, size_t at, floats values)
{
#pragma GCC unroll 2
    for (int i = 0; i < out.count; i++)
        store(out.arrays[i] + at,
              multiply_add(values, splat(out.weights[i]), load(out.arrays[i] + at)));
}

/* Times UNIT. */
INLINE floats sum_overlaps(window inputs, ints at, floats scale, int taps)
{
    ints index = INTRINSIC(srli_epi32)(at, FRACTION_BITS);
    floats share = INTRINSIC(cvtepi32_ps)(~at & INTRINSIC(set1_epi32)(UNIT - 1));
    if (taps == 2)
        share = least(share, scale);
    floats rest = scale - share, sum = pick(inputs, index) * share;
    if (taps == 3) {
        share = least(rest, splat((float)UNIT));
        index = next_index(index);
        sum = multiply_add(pick(inputs, index), share, sum);
        rest -= share;
    }
    return multiply_add(pick(inputs, next_index(index)), rest, sum);
}

/* The window moves by a whole step for each vector. The outputs drift within it, by half an input
 * at most, and it is placed afresh before they can leave it. */
INLINE void resample_by_windows(axial_map map, const float *in, outlet out, int taps)
{
    const double whole_scale = map.scale * UNIT;
    ptrdiff_t step = (ptrdiff_t)(map.scale * LANES + 0.5),
              slack = (ptrdiff_t)(WINDOW - 3.01 - map.scale * (LANES - 1));
    int drift = (int)(whole_scale * LANES - (double)(step * UNIT));
    floats scale = splat((float)whole_scale);
    ints offsets =
        INTRINSIC(mullo_epi32)(to_index(load(counting)), INTRINSIC(set1_epi32)((int)whole_scale));
    for (int i = 0; i < out.count; i++)
        out.weights[i] /= (float)UNIT;
    for (size_t o = map.begin; o < map.end;) {
        int64_t start =
            (int64_t)((map.start + (double)(ptrdiff_t)o * map.scale + OGMCT_CONE_GAP) * UNIT);
        ptrdiff_t lead = drift < 0 ? slack : 0;
        const float *inputs = in + ((start >> FRACTION_BITS) - OGMCT_CONE_GAP - lead);
        ints at = INTRINSIC(add_epi32)(
            offsets, INTRINSIC(set1_epi32)((int)((start & (UNIT - 1)) + lead * UNIT)));
        for (size_t end = ogmct_min_size(map.end, o + (size_t)(2 * slack + 1) * LANES); o < end;
             o += LANES, inputs += step) {
            pour(out, o, sum_overlaps(load_window(inputs), at, scale, taps));
            at = INTRINSIC(add_epi32)(at, INTRINSIC(set1_epi32)(drift));
        }
    }
}

static void resample_by_sweeps(axial_map map, const float *in, outlet out)
{
    size_t taps = (size_t)ogmct_min(map.scale + 2, (double)map.inputs);
    for (size_t o = map.begin; o < map.end; o += LANES) {
        double start = map.start + (double)o * map.scale;
        size_t first = (size_t)ogmct_clamp(start, 0, (double)map.inputs);
        float end = (float)(map.inputs - first);
        floats at = multiply_add(load(counting), splat((float)map.scale),
                                 splat((float)(start - (double)first)));
        floats low = clamp(at, 0, end), high = clamp(at + splat((float)map.scale), 0, end),
               sum = splat(0);
        for (size_t tap = 0; tap < taps; tap += 2) {
            pair inputs = sweep(in + first, in + first + 1, to_index(low));
            floats next = low - fraction(low) + splat(1), middle = least(next, high),
                   after = least(next + splat(1), high);
            sum = multiply_add(inputs.a, middle - low, multiply_add(inputs.b, after - middle, sum));
            low = after;
        }
        pour(out, o, sum);
    }
}

INLINE void resample(axial_map map, const float *in, outlet out)
{
    if (map.scale <= 1)
        resample_by_windows(map, in, out, 2);
    else if (map.scale <= WIDEST_OUTPUT)
        resample_by_windows(map, in, out, 3);
    else
        resample_by_sweeps(map, in, out);
}

#endif
