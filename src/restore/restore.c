#include "restore/restore.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/random.h"
#include "model/plane_means.h"
#include "restore/circles.h"
#include "restore/matched_filter.h"
#include "restore/residual_image.h"
#include "restore/view_mean.h"

#include <stdlib.h>
#include <string.h>

enum { ARRAYS = 4 };

typedef struct {
    ogmct_cost *cost;
    const ogmct_terms *terms;
    const ogmct_geometry *geometry;
    ogmct_box box;
    ogmct_data_traits traits;
    float *image;
    float *lost, *noise, *found, *spare; /* images */
} restoration;

/* Neighbours get opposite signs, so that most of a feature cancels and does not pass for noise. */
static void scramble_views(const ogmct_geometry *geometry, float *sinograms)
{
#pragma omp parallel for schedule(static)
    for (size_t line = 0; line < geometry->rows * geometry->views; line++) {
        size_t view = geometry->first_view + line % geometry->views;
        ogmct_random random = ogmct_random_stream(0, view / 2);
        bool is_flipped = (ogmct_random_uniform(&random) < 0.5) == view % 2;
        for (size_t i = 0; is_flipped && i < geometry->columns; i++)
            sinograms[line * geometry->columns + i] *= -1;
    }
}

/* Takes what was found from what is lost, so that it is not found again. */
static void add_found(const restoration *work)
{
#pragma omp parallel for schedule(static)
    for (size_t j = 0; j < ogmct_image_size(work->geometry); j++) {
        work->image[j] = ogmct_confine(work->box, j, work->image[j] + work->found[j]);
        work->lost[j] -= work->found[j];
    }
}

static void clear_beyond(const ogmct_geometry *geometry, double radius, float *image)
{
#pragma omp parallel for schedule(static)
    for (size_t line = 0; line < ogmct_slice_count(geometry) * geometry->height; line++) {
        ogmct_range kept = ogmct_columns_within(geometry, line % geometry->height, radius);
        float *own = image + line * geometry->width;
        memset(own, 0, kept.begin * sizeof *own);
        memset(own + kept.end, 0, (geometry->width - kept.end) * sizeof *own);
    }
}

/* Of the widest circle about the axis that the image holds; 0 if the axis is outside. */
static double inner_radius(const ogmct_geometry *geometry)
{
    return ogmct_max(
        ogmct_min((double)geometry->width * geometry->pixel / 2 - fabs(geometry->middle_x),
                  (double)geometry->height * geometry->pixel / 2 - fabs(geometry->middle_y)),
        0);
}

/* `residual` is spoilt. Beyond the field, as in a margin, only some views see a place. Its noise is
 * then streaks, which would pass for cracks and spoil the measure of the noise within. No noise
 * means no search. */
static void image_residual(const restoration *work, const ogmct_imager *imager, float *residual)
{
    ogmct_whiten_residual(imager, residual);
    ogmct_image_residual(imager, residual, work->lost);
    scramble_views(work->geometry, residual);
    ogmct_image_residual(imager, residual, work->noise);
    if (ogmct_is_horizontal(work->geometry))
        clear_beyond(work->geometry, ogmct_field_radius(work->geometry), work->noise);
}

/* Takes them from the residual. Returns whether there are any; `found` is NULL on failure. */
static bool take_circles(const restoration *work, bool is_deep, float *residual,
                         ogmct_circles **found, ogmct_error *error)
{
    bool has_any = false;
    *found =
        ogmct_find_circles(work->terms, residual, is_deep, work->traits.rings, &has_any, error);
    if (has_any)
        ogmct_add_circles(work->terms, *found, -1, residual);
    return has_any;
}

/* As image_residual, but what runs in circles goes into `found`: first each row's own, and then
 * those that are clear only in several. A circle that leaves a window is mostly the exterior's. */
static bool image_with_circles(const restoration *work, const ogmct_imager *imager, float *residual,
                               ogmct_error *error)
{
    ogmct_circles *own, *deep = NULL;
    bool is_flat = work->terms->penalty.interslice == 0,
         has_own = take_circles(work, false, residual, &own, error),
         has_deep = own && !is_flat && take_circles(work, true, residual, &deep, error),
         is_ready = own && (is_flat || deep) &&
                    ogmct_shrink_view_means(work->terms, work->traits.rings.all, residual, error);
    if (is_ready)
        image_residual(work, imager, residual);
    if (is_ready && (has_own || has_deep)) {
        memset(residual, 0, ogmct_data_size(work->geometry) * sizeof *residual);
        ogmct_add_circles(work->terms, own, 1, residual);
        if (has_deep)
            ogmct_add_circles(work->terms, deep, 1, residual);
        ogmct_whiten_residual(imager, residual);
        ogmct_image_residual(imager, residual, work->found);
        if (work->traits.has_exterior)
            clear_beyond(work->geometry, inner_radius(work->geometry), work->found);
    }
    free(own);
    free(deep);
    return is_ready;
}

static void apply_gains(const restoration *work, const float *gains)
{
#pragma omp parallel for schedule(static)
    for (size_t j = 0; j < ogmct_image_size(work->geometry); j++) {
        work->lost[j] *= gains[j];
        work->noise[j] *= gains[j];
        work->image[j] = ogmct_confine(work->box, j, work->image[j] + gains[j] * work->found[j]);
    }
}

/* Makes the images of the residual and of its noise, and adds the circles. Only on a circular orbit
 * does a pixel of the detector see the same part of a round object in all views. */
static bool take_residual(const restoration *work, ogmct_error *error)
{
    float *residual = ogmct_cost_weigh_residual(work->cost, work->image);
    ogmct_imager imager;
    bool is_ready = ogmct_imager_open(&imager, work->terms, work->traits.doubtful_weight, error);
    if (is_ready && ogmct_is_circle(work->geometry))
        is_ready = image_with_circles(work, &imager, residual, error);
    else if (is_ready)
        image_residual(work, &imager, residual);
    is_ready = is_ready && ogmct_find_gains(&imager, residual, work->spare, error);
    if (is_ready)
        apply_gains(work, work->spare);
    ogmct_imager_release(&imager);
    return is_ready;
}

/* A floor is a finished slice, and no part of these images. */
static void smooth_along_z(const restoration *work, float *volume)
{
    for (int round = 0; round < OGMCT_SMOOTHINGS; round++) {
        ogmct_neighbourhood around = ogmct_cost_surround(work->cost, volume);
        ogmct_smooth_planes(volume, ogmct_pixel_count(work->geometry),
                            ogmct_slice_count(work->geometry),
                            work->terms->subdomain.team ? around.below : NULL, around.above);
    }
}

static bool find_features(const restoration *work, const float *image, bool is_last,
                          ogmct_error *error)
{
    if (!ogmct_find_features(
            work->geometry,
            (ogmct_evidence){image, work->lost, work->noise, is_last, work->traits.pixels},
            work->found, error))
        return false;
    add_found(work);
    return true;
}

static bool find_deep_features(const restoration *work, ogmct_error *error)
{
    ogmct_copy_floats(work->spare, work->image, ogmct_image_size(work->geometry));
    smooth_along_z(work, work->spare);
    smooth_along_z(work, work->lost);
    smooth_along_z(work, work->noise);
    return find_features(work, work->spare, true, error);
}

bool ogmct_restore_features(ogmct_cost *cost, ogmct_box box, ogmct_data_traits traits, float *image,
                            ogmct_error *error)
{
    const ogmct_terms *terms = ogmct_cost_terms(cost);
    restoration work = {cost, terms,  ogmct_projector_geometry(terms->projector),
                        box,  traits, image};
    size_t size = ogmct_image_size(work.geometry);
    work.lost = ogmct_allocate(size, ARRAYS * sizeof(float), error);
    if (!work.lost)
        return false;
    work.noise = work.lost + size;
    work.found = work.noise + size;
    work.spare = work.found + size;
    bool is_flat = terms->penalty.interslice == 0,
         is_done = take_residual(&work, error) && find_features(&work, image, is_flat, error) &&
                   (is_flat || find_deep_features(&work, error));
    free(work.lost);
    return is_done;
}

double ogmct_restoring_bytes(const ogmct_geometry *geometry)
{
    return ARRAYS * ogmct_image_bytes(geometry) +
           ogmct_max(ogmct_imager_bytes(geometry) + ogmct_circles_bytes(geometry),
                     ogmct_matched_filter_bytes(geometry));
}
