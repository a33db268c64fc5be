/* The few vector operations that the kernels need, for the instruction set being compiled.
 * A window is two registers of neighbouring values, from which a permute picks: far cheaper than
 * a gather. */
#ifndef OGMCT_OPERATORS_KERNELS_VECTOR_H
#define OGMCT_OPERATORS_KERNELS_VECTOR_H

#include <immintrin.h>

#define INLINE static inline __attribute__((always_inline))

#ifdef __AVX512F__
#define INTRINSIC(name) _mm512_##name
typedef __m512 floats;
typedef __m512i ints;
#else
#define INTRINSIC(name) _mm256_##name
typedef __m256 floats;
typedef __m256i ints;
#endif

enum { LANES = sizeof(floats) / sizeof(float), WINDOW = 2 * LANES };

typedef struct {
    floats low, high;
} window;

typedef struct {
    floats a, b;
} pair;

/* 0, 1, 2 and so on. */
static const float counting[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

INLINE floats splat(float value)
{
    return INTRINSIC(set1_ps)(value);
}

INLINE floats least(floats a, floats b)
{
    return INTRINSIC(min_ps)(a, b);
}

INLINE floats load(const float *values)
{
    return INTRINSIC(loadu_ps)(values);
}

INLINE void store(float *values, floats vector)
{
    INTRINSIC(storeu_ps)(values, vector);
}

/* a b + c */
INLINE floats multiply_add(floats a, floats b, floats c)
{
    return INTRINSIC(fmadd_ps)(a, b, c);
}

INLINE floats square_root(floats value)
{
    return INTRINSIC(sqrt_ps)(value);
}

/* NaN becomes `low`. */
INLINE floats clamp(floats value, float low, float high)
{
    return INTRINSIC(min_ps)(INTRINSIC(max_ps)(value, splat(low)), splat(high));
}

/* Rounds towards zero. */
INLINE ints to_index(floats value)
{
    return INTRINSIC(cvttps_epi32)(value);
}

INLINE ints next_index(ints index)
{
    return INTRINSIC(add_epi32)(index, INTRINSIC(set1_epi32)(1));
}

INLINE window load_window(const float *values)
{
    window loaded = {load(values), load(values + LANES)};
    /* Or the compiler loads again for each use, and these loads straddle cache lines. */
    __asm__("" : "+v"(loaded.low), "+v"(loaded.high));
    return loaded;
}

/* Adds the differences of 17 values to 16 sums. */
INLINE void add_differences(const float *at_edges, double *sums)
{
#pragma omp simd
    for (int i = 0; i < 16; i++)
        sums[i] += at_edges[i + 1] - at_edges[i];
}

#ifdef __AVX512F__

INLINE floats fraction(floats value)
{
    return _mm512_reduce_ps(value, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC);
}

INLINE floats pick(window values, ints index)
{
    return _mm512_permutex2var_ps(values.low, index, values.high);
}

/* a0 b0 a1 b1 and so on. */
INLINE pair zip(floats a, floats b)
{
    ints low = _mm512_setr_epi32(0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21, 6, 22, 7, 23);
    return (pair){_mm512_permutex2var_ps(a, low, b),
                  _mm512_permutex2var_ps(a, _mm512_add_epi32(low, _mm512_set1_epi32(8)), b)};
}

/* The lanes with index > limit take `above`. */
INLINE floats choose(ints index, int limit, floats above, floats below)
{
    return _mm512_mask_blend_ps(_mm512_cmpgt_epi32_mask(index, _mm512_set1_epi32(limit)), below,
                                above);
}

#else

/* `value` is not negative. */
INLINE floats fraction(floats value)
{
    return value - _mm256_cvtepi32_ps(to_index(value));
}

INLINE floats pick(window values, ints index)
{
    floats is_high = _mm256_castsi256_ps(_mm256_slli_epi32(index, 28));
    return _mm256_blendv_ps(_mm256_permutevar8x32_ps(values.low, index),
                            _mm256_permutevar8x32_ps(values.high, index), is_high);
}

INLINE pair zip(floats a, floats b)
{
    floats low = _mm256_unpacklo_ps(a, b), high = _mm256_unpackhi_ps(a, b);
    return (pair){_mm256_permute2f128_ps(low, high, 0x20), _mm256_permute2f128_ps(low, high, 0x31)};
}

INLINE floats choose(ints index, int limit, floats above, floats below)
{
    return _mm256_blendv_ps(
        below, above, _mm256_castsi256_ps(_mm256_cmpgt_epi32(index, _mm256_set1_epi32(limit))));
}

#endif

/* Looks up rising indices in two arrays, by as many windows as they span. It may read a window
 * past the last index. Even over several windows this beats a gather instruction. */
INLINE pair sweep(const float *a, const float *b, ints index)
{
    typedef int lanes __attribute__((vector_size(sizeof(ints))));
    int first = ((lanes)index)[0], span = ((lanes)index)[LANES - 1] - first;
    /* Rounding may leave neighbours one out of order. */
    index = INTRINSIC(sub_epi32)(index, INTRINSIC(set1_epi32)(first));
    index = INTRINSIC(max_epi32)(INTRINSIC(min_epi32)(index, INTRINSIC(set1_epi32)(span)),
                                 INTRINSIC(set1_epi32)(0));
    pair found = {pick(load_window(a + first), index), pick(load_window(b + first), index)};
    for (int start = WINDOW; start <= span; start += WINDOW) {
        found.a = choose(index, start - 1, pick(load_window(a + first + start), index), found.a);
        found.b = choose(index, start - 1, pick(load_window(b + first + start), index), found.b);
    }
    return found;
}

#endif
