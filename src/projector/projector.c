#include "projector/projector.h"

#include "base/memory.h"
#include "projector/back.h"
#include "projector/forward.h"

#include <omp.h>
#include <stdlib.h>

struct ogmct_projector {
    const ogmct_geometry *geometry;
    const ogmct_kernel *kernel;
    ogmct_bundles bundles;
    ogmct_forward *forward;
    ogmct_back *back;
};

ogmct_projector *ogmct_projector_create(const ogmct_geometry *geometry, const ogmct_kernel *kernel,
                                        ogmct_error *error)
{
    ogmct_projector *projector = ogmct_allocate(1, sizeof *projector, error);
    if (!projector)
        return NULL;
    projector->geometry = geometry;
    projector->kernel = kernel;
    if (ogmct_bundles_build(&projector->bundles, geometry, error)) {
        projector->forward = ogmct_forward_create(geometry, &projector->bundles, kernel, error);
        projector->back = ogmct_back_create(geometry, &projector->bundles, kernel, error);
    }
    if (projector->forward && projector->back)
        return projector;
    ogmct_projector_destroy(projector);
    return NULL;
}

void ogmct_projector_destroy(ogmct_projector *projector)
{
    if (!projector)
        return;
    ogmct_back_destroy(projector->back);
    ogmct_forward_destroy(projector->forward);
    ogmct_bundles_release(&projector->bundles);
    free(projector);
}

/* The panels of the image's integrals, across rows and across columns, and those of each profile
 * are about twice the size of what they cover. A fan also tabulates each ray's edge and gain. */
double ogmct_projector_bytes(const ogmct_geometry *geometry)
{
    double side = (double)geometry->size + 128, bins = (double)geometry->columns + 256;
    double per_ray = geometry->beam == OGMCT_PARALLEL ? 12 : 28;
    double per_thread = 3e5 + 512 * bins;
    return 18 * side * side + per_ray * bins * (double)geometry->views +
           per_thread * omp_get_max_threads();
}

const ogmct_geometry *ogmct_projector_geometry(const ogmct_projector *projector)
{
    return projector->geometry;
}

const ogmct_kernel *ogmct_projector_kernel(const ogmct_projector *projector)
{
    return projector->kernel;
}

void ogmct_project(ogmct_projector *projector, const float *image, float *sinograms)
{
    const ogmct_geometry *geometry = projector->geometry;
    for (size_t row = 0; row < geometry->rows; row++)
        ogmct_forward_apply(projector->forward, image + row * ogmct_pixel_count(geometry),
                            sinograms + row * ogmct_ray_count(geometry));
}

void ogmct_back_project(ogmct_projector *projector, const float *sinograms, float *image)
{
    const ogmct_geometry *geometry = projector->geometry;
    for (size_t row = 0; row < geometry->rows; row++)
        ogmct_back_apply(projector->back, OGMCT_BACK_TRANSPOSE,
                         sinograms + row * ogmct_ray_count(geometry),
                         image + row * ogmct_pixel_count(geometry));
}

void ogmct_smear(ogmct_projector *projector, const float *sinogram, float *slice)
{
    ogmct_back_apply(projector->back, OGMCT_BACK_SMEAR, sinogram, slice);
}
