/* Real FFTs in place, through FFTW, with a buffer for each thread. */
#ifndef OGMCT_BASE_FFT_H
#define OGMCT_BASE_FFT_H

#include "base/error.h"

#include <stddef.h>

typedef struct {
    size_t rows, length;
    int threads;
    float *buffers;
    struct fftwf_plan_s *forward, *inverse;
} ogmct_fft;

/* The shortest even length of at least `least` that transforms fast. */
size_t ogmct_fft_length(size_t least);

/* In one dimension if there is one row, else in two. */
ogmct_fft *ogmct_fft_create(size_t rows, size_t length, ogmct_error *error);
void ogmct_fft_destroy(ogmct_fft *fft);

/* Room in each row for `length` values or length / 2 + 1 complex pairs; all zero at first. */
float *ogmct_fft_buffer(const ogmct_fft *fft, int thread);

/* One after the other, they multiply a buffer by rows × length. */
void ogmct_fft_forward(const ogmct_fft *fft, float *buffer);
void ogmct_fft_inverse(const ogmct_fft *fft, float *buffer);

/* A length of at least `least`, and within a quarter of it, that FFTW's unmeasured plans are best
 * at. */
size_t ogmct_fastest_fft_length(size_t least);

/* A transform in one dimension, from one array to another. Any arrays that start on a cache line
 * will do, from any thread. Complex values are pairs of floats. */
typedef struct {
    bool is_real;
    struct fftwf_plan_s *forward, *inverse;
} ogmct_transform;

/* The arrays are examples, and are not touched. A real transform has length / 2 + 1 frequencies. */
ogmct_transform ogmct_plan_real_transform(size_t length, float *values, float *spectrum);
ogmct_transform ogmct_plan_complex_transform(size_t length, float *values, float *spectrum);
void ogmct_transform_release(ogmct_transform *transform);

/* Either may spoil its input. One after the other, they multiply by the length. */
void ogmct_transform_forward(const ogmct_transform *transform, float *values, float *spectrum);
void ogmct_transform_inverse(const ogmct_transform *transform, float *spectrum, float *values);

#endif
