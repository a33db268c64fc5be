#include "projector/fbp.h"

#include "base/memory.h"
#include "projector/redundancy.h"

#include <stdlib.h>

/* What is left of the fan-beam formula once ogmct_smear has divided by the squared distance to
 * the source: a factor for each column before the filter and one after. */
static void fan_factors(const ogmct_geometry *geometry, float *before, float *after)
{
    for (size_t column = 0; column < geometry->columns; column++) {
        double cosine = cos(ogmct_fan_angle(geometry, (double)column));
        double lengths = geometry->source_origin * geometry->source_detector;
        before[column] = (float)cosine;
        after[column] = (float)(geometry->beam == OGMCT_PARALLEL ? 1
                                : geometry->beam == OGMCT_FAN    ? lengths / (cosine * cosine)
                                                                 : lengths);
    }
}

bool ogmct_fbp(ogmct_projector *projector, ogmct_window window, const float *sinograms,
               float *image, ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(projector);
    size_t rays = ogmct_ray_count(geometry), columns = geometry->columns;
    ogmct_ramp *ramp = ogmct_ramp_create(geometry, window, error);
    float *weights = ogmct_allocate(rays, sizeof *weights, error);
    float *filtered = ogmct_allocate(rays, sizeof *filtered, error);
    float *before = ogmct_allocate(columns, sizeof *before, error);
    float *after = ogmct_allocate(columns, sizeof *after, error);
    bool is_ready = ramp && weights && filtered && before && after &&
                    ogmct_redundancy_weights(geometry, weights, error);
    if (is_ready)
        fan_factors(geometry, before, after);

    for (size_t row = 0; is_ready && row < geometry->rows; row++) {
        const float *sinogram = sinograms + row * rays;
#pragma omp parallel for schedule(static)
        for (size_t first = 0; first < rays; first += columns)
            for (size_t i = 0; i < columns; i++)
                filtered[first + i] = sinogram[first + i] * weights[first + i] * before[i];
        ogmct_ramp_apply(ramp, geometry->views, filtered);
#pragma omp parallel for schedule(static)
        for (size_t first = 0; first < rays; first += columns)
            for (size_t i = 0; i < columns; i++)
                filtered[first + i] *= after[i];
        ogmct_smear(projector, filtered, image + row * ogmct_pixel_count(geometry));
    }
    ogmct_ramp_destroy(ramp);
    free(weights);
    free(filtered);
    free(before);
    free(after);
    return is_ready;
}
