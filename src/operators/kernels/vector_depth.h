/* What depth.h asks for, with windows and permutes. */
#ifndef OGMCT_OPERATORS_KERNELS_VECTOR_DEPTH_H
#define OGMCT_OPERATORS_KERNELS_VECTOR_DEPTH_H

#include "operators/kernels/vector.h"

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
/* Up to this one, the last of eight outputs starts within the ninth input. */
#define NARROW_OUTPUT 1.14

typedef enum { UP_TO_ONE, JUST_OVER_ONE, WIDE } output_width;

typedef struct {
    floats first, second, third;
} triple;

/* Positions within a window are in fixed point, where they add up without loss. */
enum { FRACTION_BITS = 26, UNIT = 1 << FRACTION_BITS };

INLINE void pour(outlet out, size_t at, floats values)
{
#pragma GCC unroll 2
    for (int i = 0; i < out.count; i++)
        store(out.arrays[i] + at,
              multiply_add(values, splat(out.weights[i]), load(out.arrays[i] + at)));
}

/* The three inputs from each index on. */
INLINE triple pick_from_window(const float *in, ints index)
{
    window inputs = load_window(in);
    return (triple){pick(inputs, index), pick(inputs, next_index(index)),
                    pick(inputs, next_index(next_index(index)))};
}

#ifdef __AVX512F__
/* A second load spares the next index. */
INLINE triple inputs_at(const float *in, ints index, output_width width)
{
    if (width == UP_TO_ONE)
        return (triple){_mm512_permutexvar_ps(index, load(in)),
                        _mm512_permutexvar_ps(index, load(in + 1))};
    return pick_from_window(in, index);
}
#else
/* For indices from 1 to 8, after a first one of 0. */
INLINE floats pick_past_first(const float *in, ints index)
{
    ints before = _mm256_sub_epi32(index, _mm256_set1_epi32(1));
    return _mm256_blend_ps(_mm256_permutevar8x32_ps(load(in + 1), before), load(in), 1);
}

/* A pick from a window takes two permutes here, and one from a single register takes one. */
INLINE triple inputs_at(const float *in, ints index, output_width width)
{
    if (width == UP_TO_ONE)
        return (triple){_mm256_permutevar8x32_ps(load(in), index),
                        _mm256_permutevar8x32_ps(load(in + 1), index)};
    if (width == JUST_OVER_ONE)
        return (triple){pick_past_first(in, index), pick_past_first(in + 1, index),
                        pick_past_first(in + 2, index)};
    return pick_from_window(in, index);
}
#endif

/* Times UNIT. The first output starts within in[0]. */
INLINE floats sum_overlaps(const float *in, ints at, floats scale, output_width width)
{
    triple inputs = inputs_at(in, INTRINSIC(srli_epi32)(at, FRACTION_BITS), width);
    floats first = INTRINSIC(cvtepi32_ps)(~at & INTRINSIC(set1_epi32)(UNIT - 1));
    if (width == UP_TO_ONE) {
        first = least(first, scale);
        return multiply_add(inputs.second, scale - first, inputs.first * first);
    }
    floats rest = scale - first, second = least(rest, splat((float)UNIT));
    return multiply_add(inputs.third, rest - second,
                        multiply_add(inputs.second, second, inputs.first * first));
}

INLINE void resample_by_windows(axial_map map, const float *in, outlet out, output_width width)
{
    const double whole_scale = map.scale * UNIT,
                 begin = map.start + (double)(ptrdiff_t)map.begin * map.scale;
    /* The gap keeps it positive, so that its whole part rounds down. */
    int64_t start = (int64_t)((begin + OGMCT_CONE_GAP) * UNIT),
            step = (int64_t)(whole_scale * LANES + 0.5);
    floats scale = splat((float)whole_scale);
    ints offsets =
        INTRINSIC(mullo_epi32)(to_index(load(counting)), INTRINSIC(set1_epi32)((int)whole_scale));
    /* The low bits of the same two, in every lane. */
    ints starts = INTRINSIC(set1_epi32)((int)(start & (UNIT - 1))),
         steps = INTRINSIC(set1_epi32)((int)step);
    for (int i = 0; i < out.count; i++)
        out.weights[i] /= (float)UNIT;
    for (size_t o = map.begin; o < map.end; o += LANES, start += step) {
        ints at = INTRINSIC(add_epi32)(offsets, starts & INTRINSIC(set1_epi32)(UNIT - 1));
        pour(out, o,
             sum_overlaps(in + ((start >> FRACTION_BITS) - OGMCT_CONE_GAP), at, scale, width));
        starts = INTRINSIC(add_epi32)(starts, steps);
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
        resample_by_windows(map, in, out, UP_TO_ONE);
    else if (LANES == 8 && map.scale <= NARROW_OUTPUT)
        resample_by_windows(map, in, out, JUST_OVER_ONE);
    else if (map.scale <= WIDEST_OUTPUT)
        resample_by_windows(map, in, out, WIDE);
    else
        resample_by_sweeps(map, in, out);
}

#endif
