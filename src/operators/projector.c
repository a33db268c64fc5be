#include "operators/projector.h"

#include "base/memory.h"
#include "geometry/pose.h"
#include "operators/fourier/fourier.h"
#include "operators/oblique/oblique.h"
#include "operators/subset_order.h"
#include "operators/upright/back.h"
#include "operators/upright/forward.h"
#include "operators/upright/volume.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

/* The rows that go in deep layers, and those in one shallow layer. The rest go one by one. */
typedef struct {
    ogmct_range together[2];
} division;

struct ogmct_projector {
    const ogmct_geometry *geometry;
    const ogmct_kernel *kernel;
    ogmct_fourier *fourier; /* if there is one, the rest is empty */
    size_t *views, *starts; /* the views by subset, and where each subset starts among them */
    ogmct_oblique *oblique; /* likewise */
    ogmct_bundles bundles;
    division rows;
    ogmct_volume *volumes[2]; /* either may be NULL */
    ogmct_forward *forward;   /* these two, for each of the other rows alone */
    ogmct_back *back;
};

/* A layer takes the same time however few of its lanes are filled: that of so many single slices.
 */
enum { DEEP_EFFORT = 16, SHALLOW_EFFORT = 10 };

static division divide_rows(const ogmct_geometry *geometry)
{
    size_t rows = geometry->rows, rest = rows % (2 * (size_t)OGMCT_DEPTH);
    if (ogmct_crosses_slices(geometry) || rest >= OGMCT_DEPTH + DEEP_EFFORT - SHALLOW_EFFORT)
        return (division){{{0, rows}, {rows, rows}}};
    return (division){
        {{0, rows - rest},
         {rows - rest,
          rows - rest + (rest < SHALLOW_EFFORT ? 0 : ogmct_min_size(rest, OGMCT_DEPTH))}}};
}

static ogmct_geometry part_of(const ogmct_geometry *geometry, ogmct_range rows)
{
    ogmct_geometry part = *geometry;
    part.rows = ogmct_length(rows);
    return part;
}

size_t ogmct_projector_effort(const ogmct_geometry *geometry, ogmct_projector_kind kind)
{
    if (kind == OGMCT_FOURIER)
        return geometry->rows;

    division rows = divide_rows(geometry);
    if (ogmct_crosses_slices(geometry))
        return 2 * geometry->slices;
    return ogmct_pieces(rows.together[0].end, 2 * (size_t)OGMCT_DEPTH) * DEEP_EFFORT +
           (ogmct_length(rows.together[1]) ? SHALLOW_EFFORT : 0) + geometry->rows -
           rows.together[1].end;
}

static bool create_operators(ogmct_projector *projector, const size_t *assigned, ogmct_error *error)
{
    const ogmct_geometry *geometry = projector->geometry;
    if (!ogmct_is_upright(geometry))
        return (projector->oblique =
                    ogmct_oblique_create(geometry, assigned, projector->kernel, error)) != NULL;
    if (!ogmct_bundles_build(&projector->bundles, geometry, assigned, error))
        return false;
    projector->rows = divide_rows(geometry);
    for (int i = 0; i < 2; i++) {
        ogmct_geometry part = part_of(geometry, projector->rows.together[i]);
        projector->volumes[i] =
            part.rows ? ogmct_volume_create(&part, &projector->bundles, projector->kernel, error)
                      : NULL;
        if (part.rows && !projector->volumes[i])
            return false;
    }
    if (projector->rows.together[1].end == geometry->rows)
        return true;
    projector->forward =
        ogmct_forward_create(geometry, &projector->bundles, projector->kernel, error);
    projector->back = ogmct_back_create(geometry, &projector->bundles, projector->kernel, error);
    return projector->forward && projector->back;
}

static bool create_direct(ogmct_projector *projector, size_t subsets, ogmct_error *error)
{
    const ogmct_geometry *geometry = projector->geometry;
    size_t *assigned = ogmct_assign_subsets(geometry, subsets, error);
    projector->views = ogmct_allocate(geometry->views, sizeof(size_t), error);
    projector->starts = ogmct_allocate(subsets + 1, sizeof(size_t), error);
    bool is_assigned = assigned && projector->views && projector->starts &&
                       create_operators(projector, assigned, error);
    for (size_t subset = 0, count = 0; is_assigned && subset < subsets; subset++) {
        for (size_t view = 0; view < geometry->views; view++)
            if (assigned[view] == subset)
                projector->views[count++] = view;
        projector->starts[subset + 1] = count;
    }
    free(assigned);
    return is_assigned;
}

static ogmct_projector *create(const ogmct_geometry *geometry, const ogmct_kernel *kernel,
                               ogmct_projector_kind kind, size_t subsets, ogmct_error *error)
{
    ogmct_projector *projector = ogmct_allocate(1, sizeof *projector, error);
    if (!projector)
        return NULL;
    projector->geometry = geometry;
    projector->kernel = kernel;
    if (kind == OGMCT_FOURIER
            ? (projector->fourier = ogmct_fourier_create(geometry, kernel, error)) != NULL
            : create_direct(projector, subsets, error))
        return projector;
    ogmct_projector_destroy(projector);
    return NULL;
}

ogmct_projector *ogmct_projector_create(const ogmct_geometry *geometry, const ogmct_kernel *kernel,
                                        ogmct_error *error)
{
    return create(geometry, kernel, OGMCT_DIRECT, 1, error);
}

ogmct_projector *ogmct_projector_create_of_kind(const ogmct_geometry *geometry,
                                                const ogmct_kernel *kernel,
                                                ogmct_projector_kind kind, ogmct_error *error)
{
    return create(geometry, kernel, kind, 1, error);
}

ogmct_projector *ogmct_projector_create_in_subsets(const ogmct_geometry *geometry,
                                                   const ogmct_kernel *kernel, size_t subsets,
                                                   ogmct_error *error)
{
    return create(geometry, kernel, OGMCT_DIRECT, subsets, error);
}

void ogmct_projector_destroy(ogmct_projector *projector)
{
    if (!projector)
        return;
    ogmct_volume_destroy(projector->volumes[0]);
    ogmct_volume_destroy(projector->volumes[1]);
    ogmct_back_destroy(projector->back);
    ogmct_forward_destroy(projector->forward);
    ogmct_bundles_release(&projector->bundles);
    ogmct_oblique_destroy(projector->oblique);
    ogmct_fourier_destroy(projector->fourier);
    free(projector->views);
    free(projector->starts);
    free(projector);
}

/* A fan tabulates each ray's edge and gain. For single slices, the panels of the image's integrals,
 * across rows and across columns, and those of each profile are about twice what they cover. */
double ogmct_subset_projector_bytes(const ogmct_geometry *geometry, size_t subsets)
{
    if (!ogmct_is_upright(geometry))
        return ogmct_oblique_bytes(geometry);
    double side = (double)geometry->size + 128, bins = (double)geometry->columns + 256,
           rays = bins * (double)geometry->views;
    double bytes =
        256 * (double)geometry->views + (geometry->beam == OGMCT_PARALLEL ? 0 : 12 * rays);
    division rows = divide_rows(geometry);
    for (int i = 0; i < 2; i++) {
        ogmct_geometry part = part_of(geometry, rows.together[i]);
        bytes += part.rows ? ogmct_volume_bytes(&part, subsets) : 0;
    }
    return bytes + (rows.together[1].end < geometry->rows
                        ? 18 * side * side + 16 * rays + (3e5 + 512 * bins) * omp_get_max_threads()
                        : 0);
}

double ogmct_projector_bytes(const ogmct_geometry *geometry, ogmct_projector_kind kind)
{
    return kind == OGMCT_FOURIER ? ogmct_fourier_bytes(geometry)
                                 : ogmct_subset_projector_bytes(geometry, 1);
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
    if (projector->fourier) {
        ogmct_fourier_project(projector->fourier, image, sinograms);
        return;
    }
    if (projector->oblique) {
        ogmct_project_subset(projector, 0, image, sinograms);
        return;
    }
    const ogmct_geometry *geometry = projector->geometry;
    for (size_t i = 0, row = 0; i < 2; row = projector->rows.together[i++].end)
        if (projector->volumes[i])
            ogmct_volume_project(projector->volumes[i], 0,
                                 image + row * ogmct_pixel_count(geometry),
                                 sinograms + row * ogmct_ray_count(geometry));
    for (size_t row = projector->rows.together[1].end; row < geometry->rows; row++)
        ogmct_forward_apply(projector->forward, image + row * ogmct_pixel_count(geometry),
                            sinograms + row * ogmct_ray_count(geometry));
}

static void back_project(ogmct_projector *projector, bool for_fbp, const float *sinograms,
                         float *image)
{
    const ogmct_geometry *geometry = projector->geometry;
    if (projector->fourier) {
        double entries =
            geometry->pixel * geometry->pixel / geometry->pitch; /* of a pixel, in a view */
        ogmct_fourier_back_project(projector->fourier, for_fbp ? 1 / entries : 1, sinograms, image);
        return;
    }
    if (projector->oblique) {
        ogmct_oblique_back_project(projector->oblique, 0, sinograms, image);
        return;
    }
    for (size_t i = 0, row = 0; i < 2; row = projector->rows.together[i++].end)
        if (projector->volumes[i])
            ogmct_volume_back_project(projector->volumes[i], 0, for_fbp,
                                      sinograms + row * ogmct_ray_count(geometry),
                                      image + row * ogmct_pixel_count(geometry));
    for (size_t row = projector->rows.together[1].end; row < geometry->rows; row++)
        ogmct_back_apply(projector->back, for_fbp, sinograms + row * ogmct_ray_count(geometry),
                         image + row * ogmct_pixel_count(geometry));
}

void ogmct_back_project(ogmct_projector *projector, const float *sinograms, float *image)
{
    back_project(projector, false, sinograms, image);
}

void ogmct_fbp_back_project(ogmct_projector *projector, const float *sinograms, float *image)
{
    back_project(projector, true, sinograms, image);
}

const size_t *ogmct_subset_views(const ogmct_projector *projector, size_t subset, size_t *count)
{
    *count = projector->starts[subset + 1] - projector->starts[subset];
    return projector->views + projector->starts[subset];
}

static void clear_subset(const ogmct_projector *projector, size_t subset, float *sinograms)
{
    const ogmct_geometry *geometry = projector->geometry;
    size_t count;
    const size_t *views = ogmct_subset_views(projector, subset, &count);
#pragma omp parallel for schedule(static)
    for (size_t i = 0; i < geometry->rows * count; i++)
        memset(sinograms + (i / count * geometry->views + views[i % count]) * geometry->columns, 0,
               geometry->columns * sizeof *sinograms);
}

void ogmct_project_subset(ogmct_projector *projector, size_t subset, const float *image,
                          float *sinograms)
{
    if (projector->oblique) {
        clear_subset(projector, subset, sinograms);
        ogmct_oblique_project(projector->oblique, subset, image, sinograms);
    } else {
        ogmct_volume_project(projector->volumes[0], subset, image, sinograms);
    }
}

void ogmct_back_project_subset(ogmct_projector *projector, size_t subset, const float *sinograms,
                               float *image)
{
    if (projector->oblique)
        ogmct_oblique_back_project(projector->oblique, subset, sinograms, image);
    else
        ogmct_volume_back_project(projector->volumes[0], subset, false, sinograms, image);
}
