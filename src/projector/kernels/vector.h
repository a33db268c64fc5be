/* The few vector operations that the kernels need, for the instruction set being compiled.
 * A window is two registers of neighbouring values, from which a permute picks: far cheaper than
 * a gather. */
#ifndef OGMCT_PROJECTOR_KERNELS_VECTOR_H
#define OGMCT_PROJECTOR_KERNELS_VECTOR_H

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

/* 0, 1, 2 and so on. */
static const float counting[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};

INLINE floats splat(float value)
{
    return INTRINSIC(set1_ps)(value);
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

INLINE floats gather(const float *values, ints index)
{
    return _mm512_i32gather_ps(index, values, sizeof *values);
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

INLINE floats gather(const float *values, ints index)
{
    return _mm256_i32gather_ps(values, index, sizeof *values);
}

#endif

#endif
