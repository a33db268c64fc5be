#include "model/strength.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "base/sum.h"

#include <math.h>
#include <stdlib.h>

/* Steps above this part of the object's level count as edges. */
#define EDGE_PER_LEVEL 0.04
/* An edge is pulled flat with this many times the force of the noise. */
#define PULL_PER_NOISE 0.6
/* Noise-free data still differ from the pixel model, by about this part of a line integral. */
#define LEAST_NOISE 1e-3

enum { MOST_SAMPLES = 1 << 16 };

/* The mean attenuation, weighted by attenuation. Its two factors are a few pixels apart, where the
 * image's noise is no longer correlated. */
static double object_level(const ogmct_geometry *geometry, const float *fbp)
{
    size_t size = ogmct_image_size(geometry);
    double mass = 0, moment = 0;
    for (size_t j = 0; j + 4 < size; j++) {
        mass += fbp[j];
        moment += (double)fbp[j] * fbp[j + 4];
    }
    double spread = ogmct_norm(size, fbp) / sqrt((double)size);
    return mass * moment > 0 ? ogmct_max(fabs(moment / mass), spread / 4) : spread;
}

/* The deviation of √w × noise, from second differences along the detector. */
static double weighted_noise(const float *y, const float *weights, size_t size, float *samples)
{
    size_t count = 0, stride = ogmct_pieces(size, MOST_SAMPLES) | 1;
    for (size_t i = 1; i + 1 < size; i += stride)
        if (weights[i] > 0)
            samples[count++] = fabsf(y[i - 1] - 2 * y[i] + y[i + 1]) * sqrtf(weights[i] / 6);
    return count ? OGMCT_DEVIATION_PER_MEDIAN * ogmct_quantile(samples, count, 0.5) : 0;
}

bool ogmct_measure_scales(const ogmct_geometry *geometry, const float *data, const float *weights,
                          const float *fbp, ogmct_scales *scales, ogmct_error *error)
{
    size_t size = ogmct_data_size(geometry);
    float *samples = ogmct_allocate(MOST_SAMPLES, sizeof *samples, error);
    if (!samples)
        return false;
    double noise = weighted_noise(data, weights, size, samples);
    free(samples);

    /* Means over the rays, by how much of the object each one sees. */
    double total = 0, weight = 0, signal = 0;
    for (size_t i = 0; i < size; i++) {
        double seen = fabsf(data[i]);
        total += seen;
        weight += seen * weights[i];
        signal += seen * seen;
    }
    weight = total > 0 ? weight / total : 1;
    noise = ogmct_max(noise, total > 0 ? LEAST_NOISE * sqrt(weight) * signal / total : 0);

    /* The squares of a pixel's entries in A add up to about this in each view. */
    double pixel = geometry->pixel, bin = geometry->pitch / ogmct_magnification(geometry);
    double squares = pixel * pixel * pixel * pixel / (bin * hypot(pixel, bin));
    double level = fbp ? object_level(geometry, fbp) : 0;
    *scales = (ogmct_scales){level > 0 ? level : 1 / (pixel * (double)geometry->size),
                             noise * sqrt(weight * squares * (double)geometry->views), weight,
                             total > 0 ? signal / total : 0, noise};
    return true;
}

double ogmct_automatic_delta(const ogmct_scales *scales)
{
    return EDGE_PER_LEVEL * scales->level;
}

double ogmct_automatic_beta(const ogmct_scales *scales, const ogmct_potential *potential,
                            double sharpness)
{
    /* The pull is β ψ', taken at a step of the object's level. */
    float edge = (float)scales->level, flat = 0, slope;
    ogmct_potential_sum(potential, 1, &edge, &flat, &slope);
    return PULL_PER_NOISE * scales->gradient_noise / slope * exp2(-sharpness);
}
