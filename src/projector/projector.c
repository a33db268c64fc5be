#include "projector/projector.h"

#include "base/memory.h"
#include "projector/back.h"
#include "projector/dealing.h"
#include "projector/forward.h"

#include <omp.h>
#include <stdlib.h>

struct ogmct_projector {
    const ogmct_geometry *geometry;
    const ogmct_kernel *kernel;
    size_t *views, *starts; /* the views by subset, and where each subset starts among them */
    ogmct_bundles bundles;
    ogmct_forward *forward;
    ogmct_back *back;
};

static bool deal(ogmct_projector *projector, size_t subsets, ogmct_error *error)
{
    const ogmct_geometry *geometry = projector->geometry;
    size_t *dealt = ogmct_deal_views(geometry, subsets, error);
    projector->views = ogmct_allocate(geometry->views, sizeof(size_t), error);
    projector->starts = ogmct_allocate(subsets + 1, sizeof(size_t), error);
    bool is_dealt = dealt && projector->views && projector->starts &&
                    ogmct_bundles_build(&projector->bundles, geometry, dealt, error);
    for (size_t subset = 0, count = 0; is_dealt && subset < subsets; subset++) {
        for (size_t view = 0; view < geometry->views; view++)
            if (dealt[view] == subset)
                projector->views[count++] = view;
        projector->starts[subset + 1] = count;
    }
    free(dealt);
    return is_dealt;
}

ogmct_projector *ogmct_projector_create(const ogmct_geometry *geometry, const ogmct_kernel *kernel,
                                        ogmct_error *error)
{
    return ogmct_projector_create_in_subsets(geometry, kernel, 1, error);
}

ogmct_projector *ogmct_projector_create_in_subsets(const ogmct_geometry *geometry,
                                                   const ogmct_kernel *kernel, size_t subsets,
                                                   ogmct_error *error)
{
    ogmct_projector *projector = ogmct_allocate(1, sizeof *projector, error);
    if (!projector)
        return NULL;
    projector->geometry = geometry;
    projector->kernel = kernel;
    if (deal(projector, subsets, error)) {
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
    free(projector->views);
    free(projector->starts);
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

const size_t *ogmct_subset_views(const ogmct_projector *projector, size_t subset, size_t *count)
{
    *count = projector->starts[subset + 1] - projector->starts[subset];
    return projector->views + projector->starts[subset];
}

void ogmct_project_subset(ogmct_projector *projector, size_t subset, const float *image,
                          float *sinograms)
{
    const ogmct_geometry *geometry = projector->geometry;
    for (size_t row = 0; row < geometry->rows; row++)
        ogmct_forward_apply(projector->forward, subset, image + row * ogmct_pixel_count(geometry),
                            sinograms + row * ogmct_ray_count(geometry));
}

void ogmct_back_project_subset(ogmct_projector *projector, size_t subset, const float *sinograms,
                               float *image)
{
    const ogmct_geometry *geometry = projector->geometry;
    for (size_t row = 0; row < geometry->rows; row++)
        ogmct_back_apply(projector->back, subset, OGMCT_BACK_TRANSPOSE,
                         sinograms + row * ogmct_ray_count(geometry),
                         image + row * ogmct_pixel_count(geometry));
}

void ogmct_project(ogmct_projector *projector, const float *image, float *sinograms)
{
    ogmct_project_subset(projector, 0, image, sinograms);
}

void ogmct_back_project(ogmct_projector *projector, const float *sinograms, float *image)
{
    ogmct_back_project_subset(projector, 0, sinograms, image);
}

void ogmct_smear(ogmct_projector *projector, const float *sinogram, float *slice)
{
    ogmct_back_apply(projector->back, 0, OGMCT_BACK_SMEAR, sinogram, slice);
}
