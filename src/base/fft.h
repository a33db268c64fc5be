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

#endif
