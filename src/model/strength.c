#include "model/strength.h"

#include "base/memory.h"
#include "base/noise.h"
#include "base/numeric.h"

#include <math.h>
#include <stdlib.h>

/* Steps above this part of the object's attenuation count as edges. */
#define EDGE_PER_ATTENUATION 0.04
/* An edge is pulled flat with this many times the force of the noise. */
#define PULL_PER_NOISE 0.6
/* Noise-free data still differ from the pixel model, by about this part of a line integral. */
#define LEAST_NOISE 1e-3

/* The same two for the filters, and their usual blend. */
#define FILTERS_EDGE_PER_ATTENUATION 0.01
#define FILTERS_PULL_PER_NOISE 0.3
#define USUAL_BLEND 0.2

/* Voxels miss a sharp object's line integrals by about this part of them, over the image's side;
 * and by no more than so many times what its edges add to the second differences. */
#define MISS_TIMES_SIDE 1.5
#define MISS_PER_ROUGHNESS 1.5

enum { MOST_SAMPLES = 1 << 16, APART = 4 };

/* The mean attenuation, weighted by attenuation. Its two factors are a few pixels apart, where the
 * image's noise is no longer correlated. Only the detector's field counts, so that the margin has
 * no say in it. */
static double object_attenuation(const ogmct_geometry *geometry, const float *fbp)
{
    double mass = 0, moment = 0, squares = 0, count = 0, radius = ogmct_field_radius(geometry);
    for (size_t row = 0; row < ogmct_slice_count(geometry) * geometry->height; row++) {
        ogmct_range seen = ogmct_columns_within(geometry, row % geometry->height, radius);
        for (size_t i = seen.begin, j = row * geometry->width + i; i < seen.end; i++, j++) {
            mass += fbp[j];
            moment += i + APART < seen.end ? (double)fbp[j] * fbp[j + APART] : 0;
            squares += (double)fbp[j] * fbp[j];
            count++;
        }
    }
    double spread = count > 0 ? sqrt(squares / count) : 0;
    return mass * moment > 0 ? ogmct_max(fabs(moment / mass), spread / 4) : spread;
}

/* What the squares of a pixel's entries in A add up to, in each view. */
static double squares_in_view(const ogmct_geometry *geometry, double pixel)
{
    double bin = geometry->pitch / ogmct_magnification(geometry);
    return pixel * pixel * pixel * pixel / (bin * hypot(pixel, bin));
}

ogmct_scales ogmct_scales_for_pixel(ogmct_scales scales, const ogmct_geometry *geometry,
                                    double pixel)
{
    scales.gradient_noise *=
        sqrt(squares_in_view(geometry, pixel) / squares_in_view(geometry, geometry->pixel));
    return scales;
}

bool ogmct_measure_scales(const ogmct_geometry *geometry, const float *data, const float *weights,
                          const float *fbp, ogmct_scales *scales, ogmct_error *error)
{
    size_t size = ogmct_data_size(geometry);
    float *samples = ogmct_allocate(MOST_SAMPLES, sizeof *samples, error);
    if (!samples)
        return false;
    double noise = ogmct_measure_noise(
        (ogmct_noisy_lines){data, geometry->rows * geometry->views, geometry->columns, weights},
        MOST_SAMPLES, samples);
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

    double pixel = geometry->pixel, squares = squares_in_view(geometry, pixel);
    double attenuation = fbp ? object_attenuation(geometry, fbp) : 0;
    *scales = (ogmct_scales){attenuation > 0 ? attenuation
                                             : 1 / (pixel * (double)ogmct_longest_side(geometry)),
                             noise * sqrt(weight * squares * (double)geometry->views), weight,
                             total > 0 ? signal / total : 0, noise};
    return true;
}

void ogmct_allow_for_voxels(const ogmct_geometry *geometry, const float *data, const float *weights,
                            ogmct_scales *scales)
{
    double squares = 0, count = 0;
    for (size_t i = 1; i + 1 < ogmct_data_size(geometry); i++) {
        if (!(weights[i] > 0) || i % geometry->columns == 0 || (i + 1) % geometry->columns == 0)
            continue;
        squares += pow(data[i - 1] - 2 * data[i] + data[i + 1], 2) * weights[i] / 6;
        count++;
    }
    double roughness = sqrt(ogmct_max(squares / count - scales->noise * scales->noise, 0)),
           miss = ogmct_min(MISS_TIMES_SIDE / (double)ogmct_longest_side(geometry) *
                                scales->shadow * sqrt(scales->weight),
                            MISS_PER_ROUGHNESS * roughness);
    scales->gradient_noise *= scales->noise > 0 ? hypot(1, miss / scales->noise) : 1;
}

double ogmct_automatic_delta(const ogmct_scales *scales)
{
    return EDGE_PER_ATTENUATION * scales->attenuation;
}

double ogmct_automatic_beta(const ogmct_scales *scales, const ogmct_potential *potential,
                            double sharpness)
{
    /* The pull is β ψ', taken at a step of the object's attenuation. */
    float edge = (float)scales->attenuation, flat = 0, slope;
    ogmct_potential_sum(potential, 1, &edge, &flat, &slope);
    return PULL_PER_NOISE * scales->gradient_noise / slope * exp2(-sharpness);
}

void ogmct_guess_filters(const ogmct_scales *scales, ogmct_penalty *filters)
{
    if (isnan(filters->potential.delta))
        filters->potential.delta = FILTERS_EDGE_PER_ATTENUATION * scales->attenuation;
    if (isnan(filters->blend))
        filters->blend = USUAL_BLEND;
    filters->beta = FILTERS_PULL_PER_NOISE * ogmct_automatic_beta(scales, &filters->potential, 0) /
                    PULL_PER_NOISE;
}
