#include "base/fft.h"

#include "base/memory.h"
#include "base/mutex.h"

#include <fftw3.h>
#include <omp.h>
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
