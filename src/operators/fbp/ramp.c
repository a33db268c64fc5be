#include "operators/fbp/ramp.h"

#include "base/fft.h"
#include "base/memory.h"
#include "base/numeric.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct ogmct_ramp {
    size_t columns;
    ogmct_fft *fft;
    float *response;
};

/* The band-limited ramp, sampled in space: sampling |f| instead would get the mean wrong.
 * On an arc, rays at an angle γ are sin γ apart, not γ. */
static double ramp_tap(const ogmct_geometry *geometry, size_t distance)
{
    if (distance == 0)
        return 0.25;
    if (distance % 2 == 0)
        return 0;
    double apart = (double)distance, step = geometry->pitch / geometry->source_detector;
    if (ogmct_is_curved(geometry->beam))
        apart = sin(apart * step) / step;
    return -1 / (OGMCT_PI * OGMCT_PI * apart * apart);
}

/* `phase` is π/2 at the Nyquist frequency. */
static double window_gain(ogmct_window window, double phase)
{
    if (window == OGMCT_HANN)
        return cos(phase) * cos(phase);
    return window == OGMCT_SHEPP_LOGAN && phase > 0 ? sin(phase) / phase : 1;
}

static void find_response(ogmct_ramp *ramp, const ogmct_geometry *geometry, ogmct_window window)
{
    size_t length = ramp->fft->length;
    float *taps = ogmct_fft_buffer(ramp->fft, 0);
    for (size_t i = 0; i < ramp->columns; i++)
        taps[i] = taps[(length - i) % length] = (float)ramp_tap(geometry, i);
    ogmct_fft_forward(ramp->fft, taps);
    for (size_t i = 0; i <= length / 2; i++) {
        double gain = window_gain(window, OGMCT_PI * (double)i / (double)length);
        ramp->response[i] = (float)(taps[2 * i] * gain / ((double)length * geometry->pitch));
    }
}

ogmct_ramp *ogmct_ramp_create(const ogmct_geometry *geometry, ogmct_window window,
                              ogmct_error *error)
{
    ogmct_ramp *ramp = ogmct_allocate(1, sizeof *ramp, error);
    if (!ramp)
        return NULL;
    /* Twice the detector, so that the convolution does not wrap around. */
    size_t length = ogmct_fft_length(2 * geometry->columns);
    *ramp = (ogmct_ramp){geometry->columns, ogmct_fft_create(1, length, error),
                         ogmct_allocate(length / 2 + 1, sizeof(float), error)};
    if (!ramp->fft || !ramp->response) {
        ogmct_ramp_destroy(ramp);
        return NULL;
    }
    find_response(ramp, geometry, window);
    return ramp;
}

void ogmct_ramp_destroy(ogmct_ramp *ramp)
{
    if (!ramp)
        return;
    ogmct_fft_destroy(ramp->fft);
    free(ramp->response);
    free(ramp);
}

OGMCT_CLONED static void multiply_spectrum(size_t count, const float *response, float *values)
{
#pragma omp simd
    for (size_t i = 0; i < count; i++) {
        values[2 * i] *= response[i];
        values[2 * i + 1] *= response[i];
    }
}

void ogmct_ramp_apply(ogmct_ramp *ramp, int thread, float *view)
{
    size_t columns = ramp->columns, length = ramp->fft->length;
    float *values = ogmct_fft_buffer(ramp->fft, thread);
    memcpy(values, view, columns * sizeof *values);
    memset(values + columns, 0, (length - columns) * sizeof *values);
    ogmct_fft_forward(ramp->fft, values);
    multiply_spectrum(length / 2 + 1, ramp->response, values);
    ogmct_fft_inverse(ramp->fft, values);
    memcpy(view, values, columns * sizeof *values);
}
