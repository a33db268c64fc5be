#include "base/fft.h"

#include "base/memory.h"
#include "base/mutex.h"
#include "base/numeric.h"

#include <fftw3.h>
#include <omp.h>
#include <stdint.h>
#include <stdlib.h>

size_t ogmct_fft_length(size_t least)
{
    for (size_t length = least + least % 2 + (least ? 0 : 2);; length += 2) {
        size_t rest = length;
        for (size_t factor = 2; factor <= 5; factor++)
            while (rest % factor == 0)
                rest /= factor;
        if (rest == 1)
            return length;
    }
}

/* Whole cache lines, because a plan holds only for arrays aligned like its own. */
static size_t buffer_size(const ogmct_fft *fft)
{
    return ogmct_pieces(fft->rows * (fft->length + 2), 16) * 16;
}

ogmct_fft *ogmct_fft_create(size_t rows, size_t length, ogmct_error *error)
{
    ogmct_fft *fft = ogmct_allocate(1, sizeof *fft, error);
    if (!fft)
        return NULL;
    fft->rows = rows;
    fft->length = length;
    fft->threads = omp_get_max_threads();
    fft->buffers = ogmct_allocate((size_t)fft->threads, buffer_size(fft) * sizeof(float), error);
    if (!fft->buffers) {
        free(fft);
        return NULL;
    }
    /* The planner is not thread-safe. It must not measure, or runs would not repeat exactly. */
    fftwf_complex *spectrum = (fftwf_complex *)fft->buffers;
    ogmct_mutex_lock(OGMCT_MUTEX_FFTW);
    fft->forward =
        fftwf_plan_dft_r2c_2d((int)rows, (int)length, fft->buffers, spectrum, FFTW_ESTIMATE);
    fft->inverse =
        fftwf_plan_dft_c2r_2d((int)rows, (int)length, spectrum, fft->buffers, FFTW_ESTIMATE);
    ogmct_mutex_unlock(OGMCT_MUTEX_FFTW);
    return fft;
}

void ogmct_fft_destroy(ogmct_fft *fft)
{
    if (!fft)
        return;
    ogmct_mutex_lock(OGMCT_MUTEX_FFTW);
    fftwf_destroy_plan(fft->forward);
    fftwf_destroy_plan(fft->inverse);
    ogmct_mutex_unlock(OGMCT_MUTEX_FFTW);
    free(fft->buffers);
    free(fft);
}

float *ogmct_fft_buffer(const ogmct_fft *fft, int thread)
{
    return fft->buffers + (size_t)thread * buffer_size(fft);
}

void ogmct_fft_forward(const ogmct_fft *fft, float *buffer)
{
    fftwf_execute_dft_r2c(fft->forward, buffer, (fftwf_complex *)buffer);
}

void ogmct_fft_inverse(const ogmct_fft *fft, float *buffer)
{
    fftwf_execute_dft_c2r(fft->inverse, (fftwf_complex *)buffer, buffer);
}

size_t ogmct_fastest_fft_length(size_t least)
{
    static const size_t odd_parts[] = {1, 3, 5, 9, 25, 135};
    size_t best = SIZE_MAX;
    for (size_t i = 0; i < OGMCT_COUNT(odd_parts); i++) {
        size_t length = 4 * odd_parts[i];
        while (length < least)
            length *= 2;
        best = ogmct_min_size(best, length);
    }
    return best;
}

ogmct_transform ogmct_plan_real_transform(size_t length, float *values, float *spectrum)
{
    ogmct_mutex_lock(OGMCT_MUTEX_FFTW);
    ogmct_transform transform = {
        true, fftwf_plan_dft_r2c_1d((int)length, values, (fftwf_complex *)spectrum, FFTW_ESTIMATE),
        fftwf_plan_dft_c2r_1d((int)length, (fftwf_complex *)spectrum, values, FFTW_ESTIMATE)};
    ogmct_mutex_unlock(OGMCT_MUTEX_FFTW);
    return transform;
}

ogmct_transform ogmct_plan_complex_transform(size_t length, float *values, float *spectrum)
{
    fftwf_complex *from = (fftwf_complex *)values, *to = (fftwf_complex *)spectrum;
    ogmct_mutex_lock(OGMCT_MUTEX_FFTW);
    ogmct_transform transform = {
        false, fftwf_plan_dft_1d((int)length, from, to, FFTW_FORWARD, FFTW_ESTIMATE),
        fftwf_plan_dft_1d((int)length, to, from, FFTW_BACKWARD, FFTW_ESTIMATE)};
    ogmct_mutex_unlock(OGMCT_MUTEX_FFTW);
    return transform;
}

void ogmct_transform_release(ogmct_transform *transform)
{
    ogmct_mutex_lock(OGMCT_MUTEX_FFTW);
    fftwf_destroy_plan(transform->forward);
    fftwf_destroy_plan(transform->inverse);
    ogmct_mutex_unlock(OGMCT_MUTEX_FFTW);
}

void ogmct_transform_forward(const ogmct_transform *transform, float *values, float *spectrum)
{
    if (transform->is_real)
        fftwf_execute_dft_r2c(transform->forward, values, (fftwf_complex *)spectrum);
    else
        fftwf_execute_dft(transform->forward, (fftwf_complex *)values, (fftwf_complex *)spectrum);
}

void ogmct_transform_inverse(const ogmct_transform *transform, float *spectrum, float *values)
{
    if (transform->is_real)
        fftwf_execute_dft_c2r(transform->inverse, (fftwf_complex *)spectrum, values);
    else
        fftwf_execute_dft(transform->inverse, (fftwf_complex *)spectrum, (fftwf_complex *)values);
}
