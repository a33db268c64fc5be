#include "operators/fbp/missing_cone.h"

#include "base/memory.h"

#include <stdlib.h>

static void fill_with_ones(float *values, size_t count)
{
#pragma omp parallel for simd
    for (size_t i = 0; i < count; i++)
        values[i] = 1;
}

/* One step of SIRT, from the part of the FBP that was measured. */
static void add_rest(ogmct_projector *projector, const float *sinograms, float *fbp,
                     float *const rays[2], float *const images[2])
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(projector);
    size_t size = ogmct_image_size(geometry), count = ogmct_data_size(geometry);
    float measured = (float)cos(geometry->axis_tilt), shortest = (float)geometry->pixel;
    float *rest = rays[0], *lengths = rays[1], *sums = images[0], *counts = images[1];
    fill_with_ones(counts, size);
    ogmct_project(projector, counts, lengths);
    ogmct_project(projector, fbp, rest);
#pragma omp parallel for simd
    for (size_t i = 0; i < count; i++)
        rest[i] =
            (sinograms[i] - measured * rest[i]) / (lengths[i] > shortest ? lengths[i] : shortest);
    fill_with_ones(lengths, count);
    ogmct_back_project(projector, rest, sums);
    ogmct_back_project(projector, lengths, counts);
#pragma omp parallel for simd
    for (size_t j = 0; j < size; j++)
        fbp[j] += counts[j] > 0 ? sums[j] / counts[j] : 0;
}

bool ogmct_restore_mean(ogmct_projector *projector, const float *sinograms, float *fbp,
                        ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(projector);
    size_t size = ogmct_image_size(geometry), count = ogmct_data_size(geometry);
    float *rays = ogmct_allocate(count, 2 * sizeof *rays, error),
          *images = ogmct_allocate(size, 2 * sizeof *images, error);
    bool is_ready = rays && images;
    if (is_ready)
        add_rest(projector, sinograms, fbp, (float *[]){rays, rays + count},
                 (float *[]){images, images + size});
    free(rays);
    free(images);
    return is_ready;
}

double ogmct_missing_cone_bytes(const ogmct_geometry *geometry)
{
    return 2 * (ogmct_data_bytes(geometry) + ogmct_image_bytes(geometry));
}
