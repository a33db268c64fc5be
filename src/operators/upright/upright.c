#include "operators/upright/upright.h"

#include "base/memory.h"
#include "operators/upright/back.h"
#include "operators/upright/forward.h"
#include "operators/upright/volume.h"

#include <omp.h>
#include <stdlib.h>

/* The rows that go in deep layers, and those in one shallow layer. The rest go one by one. */
typedef struct {
    ogmct_range together[2];
} division;

typedef struct {
    const ogmct_geometry *geometry;
    ogmct_bundles bundles;
    division rows;
    ogmct_volume *volumes[2]; /* either may be NULL */
    ogmct_forward *forward;   /* these two, for each of the other rows alone */
    ogmct_back *back;
} upright;

/* A layer takes the same time however few of its lanes are filled: that of so many single slices.
 */
enum { DEEP_EFFORT = 16, SHALLOW_EFFORT = 10 };

static division divide_rows(const ogmct_geometry *geometry, size_t subsets)
{
    size_t rows = geometry->rows, rest = rows % (2 * (size_t)OGMCT_DEPTH);
    if (ogmct_crosses_slices(geometry) || subsets > 1 ||
        rest >= OGMCT_DEPTH + DEEP_EFFORT - SHALLOW_EFFORT)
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

size_t ogmct_upright_effort(const ogmct_geometry *geometry)
{
    division rows = divide_rows(geometry, 1);
    if (ogmct_crosses_slices(geometry))
        return 2 * geometry->slices;
    return ogmct_pieces(rows.together[0].end, 2 * (size_t)OGMCT_DEPTH) * DEEP_EFFORT +
           (ogmct_length(rows.together[1]) ? SHALLOW_EFFORT : 0) + geometry->rows -
           rows.together[1].end;
}

/* A fan tabulates each ray's edge and gain. For single slices, the panels of the image's integrals,
 * across rows and across columns, and those of each profile are about twice what they cover. */
static double count_bytes(const ogmct_geometry *geometry, size_t subsets)
{
    double area = ((double)geometry->width + 128) * ((double)geometry->height + 128),
           bins = (double)geometry->columns + 256, rays = bins * (double)geometry->views;
    double bytes =
        256 * (double)geometry->views + (geometry->beam == OGMCT_PARALLEL ? 0 : 12 * rays);
    division rows = divide_rows(geometry, subsets);
    for (int i = 0; i < 2; i++) {
        ogmct_geometry part = part_of(geometry, rows.together[i]);
        bytes += part.rows ? ogmct_volume_bytes(&part, subsets) : 0;
    }
    return bytes + (rows.together[1].end < geometry->rows
                        ? 18 * area + 16 * rays + (3e5 + 512 * bins) * omp_get_max_threads()
                        : 0);
}

static void destroy(void *state)
{
    upright *own = state;
    if (!own)
        return;
    ogmct_volume_destroy(own->volumes[0]);
    ogmct_volume_destroy(own->volumes[1]);
    ogmct_back_destroy(own->back);
    ogmct_forward_destroy(own->forward);
    ogmct_bundles_release(&own->bundles);
    free(own);
}

static bool create_parts(upright *own, const ogmct_view_subsets *subsets,
                         const ogmct_kernel *kernel, ogmct_error *error)
{
    const ogmct_geometry *geometry = own->geometry;
    for (int i = 0; i < 2; i++) {
        ogmct_geometry part = part_of(geometry, own->rows.together[i]);
        own->volumes[i] =
            part.rows ? ogmct_volume_create(&part, &own->bundles, subsets, kernel, error) : NULL;
        if (part.rows && !own->volumes[i])
            return false;
    }
    if (own->rows.together[1].end == geometry->rows)
        return true;
    own->forward = ogmct_forward_create(geometry, &own->bundles, kernel, error);
    own->back = ogmct_back_create(geometry, &own->bundles, kernel, error);
    return own->forward && own->back;
}

static void *create(const ogmct_geometry *geometry, const ogmct_view_subsets *subsets,
                    const ogmct_processor *processor, ogmct_error *error)
{
    upright *own = ogmct_allocate(1, sizeof *own, error);
    if (!own)
        return NULL;
    *own = (upright){geometry, .rows = divide_rows(geometry, subsets->count)};
    if (ogmct_bundles_build(&own->bundles, geometry, subsets->subset_of, error) &&
        create_parts(own, subsets, processor->kernel, error))
        return own;
    destroy(own);
    return NULL;
}

/* Where there are several subsets, the first volume has all the rows. */
static void project(void *state, size_t subset, const float *image, float *sinograms)
{
    const upright *own = state;
    size_t pixels = ogmct_pixel_count(own->geometry), rays = ogmct_ray_count(own->geometry);
    for (size_t i = 0, row = 0; i < 2; row = own->rows.together[i++].end)
        if (own->volumes[i])
            ogmct_volume_project(own->volumes[i], subset, image + row * pixels,
                                 sinograms + row * rays);
    for (size_t row = own->rows.together[1].end; row < own->geometry->rows; row++)
        ogmct_forward_apply(own->forward, image + row * pixels, sinograms + row * rays);
}

static void back_project(void *state, size_t subset, bool for_fbp, const float *sinograms,
                         float *image)
{
    const upright *own = state;
    size_t pixels = ogmct_pixel_count(own->geometry), rays = ogmct_ray_count(own->geometry);
    for (size_t i = 0, row = 0; i < 2; row = own->rows.together[i++].end)
        if (own->volumes[i])
            ogmct_volume_back_project(own->volumes[i], subset, for_fbp, sinograms + row * rays,
                                      image + row * pixels);
    for (size_t row = own->rows.together[1].end; row < own->geometry->rows; row++)
        ogmct_back_apply(own->back, for_fbp, sinograms + row * rays, image + row * pixels);
}

const ogmct_operator ogmct_upright_operator = {count_bytes, create, destroy, project, back_project};
