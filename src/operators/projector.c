#include "operators/projector.h"

#include "base/memory.h"
#include "geometry/pose.h"
#include "operators/device/scan.h"
#include "operators/fourier/cone.h"
#include "operators/fourier/fan.h"
#include "operators/fourier/fourier.h"
#include "operators/oblique/oblique.h"
#include "operators/upright/upright.h"

#include <stdlib.h>

struct ogmct_projector {
    const ogmct_geometry *geometry;
    ogmct_processor processor;
    ogmct_view_subsets subsets;
    const ogmct_operator *table;
    void *state;
};

static const ogmct_operator *table_for(const ogmct_geometry *geometry, ogmct_projector_kind kind)
{
    if (kind == OGMCT_FOURIER)
        return geometry->beam == OGMCT_PARALLEL ? &ogmct_fourier_operator
               : ogmct_is_cone(geometry->beam)  ? &ogmct_fourier_cone_operator
                                                : &ogmct_fourier_fan_operator;
    if (kind == OGMCT_ON_DEVICE)
        return ogmct_is_upright(geometry) ? &ogmct_device_upright_operator
                                          : &ogmct_device_oblique_operator;
    return ogmct_is_upright(geometry) ? &ogmct_upright_operator : &ogmct_oblique_operator;
}

static ogmct_projector *create(const ogmct_geometry *geometry, ogmct_processor processor,
                               ogmct_projector_kind kind, size_t subsets, ogmct_error *error)
{
    ogmct_projector *projector = ogmct_allocate(1, sizeof *projector, error);
    if (!projector)
        return NULL;
    *projector =
        (ogmct_projector){geometry, processor,
                          .table = table_for(geometry, processor.device ? OGMCT_ON_DEVICE : kind)};
    if (ogmct_divide_views(&projector->subsets, geometry, subsets, error))
        projector->state =
            projector->table->create(geometry, &projector->subsets, &projector->processor, error);
    if (projector->state)
        return projector;
    ogmct_projector_destroy(projector);
    return NULL;
}

ogmct_projector *ogmct_projector_create(const ogmct_geometry *geometry, const ogmct_kernel *kernel,
                                        ogmct_error *error)
{
    return create(geometry, (ogmct_processor){kernel}, OGMCT_DIRECT, 1, error);
}

ogmct_projector *ogmct_projector_create_of_kind(const ogmct_geometry *geometry,
                                                const ogmct_kernel *kernel,
                                                ogmct_projector_kind kind, ogmct_error *error)
{
    return create(geometry, (ogmct_processor){kernel}, kind, 1, error);
}

ogmct_projector *ogmct_projector_create_on(const ogmct_geometry *geometry,
                                           ogmct_processor processor, size_t subsets,
                                           ogmct_error *error)
{
    return create(geometry, processor, OGMCT_DIRECT, subsets, error);
}

ogmct_projector *ogmct_projector_create_beside(const ogmct_projector *other,
                                               const ogmct_geometry *geometry,
                                               ogmct_projector_kind kind, ogmct_error *error)
{
    return create(geometry, other->processor, kind, 1, error);
}

void ogmct_projector_destroy(ogmct_projector *projector)
{
    if (!projector)
        return;
    projector->table->destroy(projector->state);
    ogmct_view_subsets_release(&projector->subsets);
    free(projector);
}

double ogmct_projector_bytes(const ogmct_geometry *geometry, ogmct_projector_kind kind,
                             size_t subsets)
{
    return table_for(geometry, kind)->bytes(geometry, subsets);
}

size_t ogmct_projector_effort(const ogmct_geometry *geometry, ogmct_projector_kind kind)
{
    if (kind == OGMCT_FOURIER && ogmct_is_cone(geometry->beam))
        return (size_t)ceil((double)ogmct_upright_effort(geometry) *
                            ogmct_fourier_cone_effort(geometry));
    return kind == OGMCT_DIRECT ? ogmct_upright_effort(geometry) : ogmct_slice_count(geometry);
}

const ogmct_geometry *ogmct_projector_geometry(const ogmct_projector *projector)
{
    return projector->geometry;
}

const ogmct_processor *ogmct_projector_processor(const ogmct_projector *projector)
{
    return &projector->processor;
}

ogmct_tiling ogmct_projector_tiling(const ogmct_projector *projector)
{
    return ogmct_image_tiling(&projector->processor, projector->geometry);
}

const ogmct_view_subsets *ogmct_projector_subsets(const ogmct_projector *projector)
{
    return &projector->subsets;
}

void ogmct_project_subset(ogmct_projector *projector, size_t subset, const float *image,
                          float *sinograms)
{
    projector->table->project(projector->state, subset, image, sinograms);
}

void ogmct_back_project_subset(ogmct_projector *projector, size_t subset, const float *sinograms,
                               float *image)
{
    projector->table->back_project(projector->state, subset, false, sinograms, image);
}

void ogmct_fbp_back_project(ogmct_projector *projector, const float *sinograms, float *image)
{
    projector->table->back_project(projector->state, 0, true, sinograms, image);
}

void ogmct_project(ogmct_projector *projector, const float *image, float *sinograms)
{
    ogmct_project_subset(projector, 0, image, sinograms);
}

void ogmct_back_project(ogmct_projector *projector, const float *sinograms, float *image)
{
    ogmct_back_project_subset(projector, 0, sinograms, image);
}
