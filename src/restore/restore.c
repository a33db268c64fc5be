#include "restore/restore.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/random.h"
#include "restore/matched_filter.h"
#include "restore/residual_image.h"
#include "restore/view_mean.h"

#include <stdlib.h>
#include <string.h>

/* Three means of three slices make nearly a Gaussian, with a deviation of 1.4 slices. */
enum { SMOOTHINGS = 3, ARRAYS = 4, RUN = 1024 };

typedef struct {
    ogmct_cost *cost;
    const ogmct_terms *terms;
    const ogmct_geometry *geometry;
    ogmct_box box;
    float *image;
    float *lost, *noise, *found, *spare; /* images */
} restoration;

static void scramble_views(const ogmct_geometry *geometry, float *sinograms)
{
#pragma omp parallel for schedule(static)
    for (size_t line = 0; line < geometry->rows * geometry->views; line++) {
        ogmct_random random = ogmct_random_stream(0, geometry->first_view + line % geometry->views);
        bool is_flipped = ogmct_random_uniform(&random) < 0.5;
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

/* Makes the images of the residual and of its noise, and adds what is round about the axis. Only on
 * a circle does a pixel of the detector see the same part of that in all views. */
static bool take_residual(const restoration *work, ogmct_error *error)
{
    const ogmct_geometry *geometry = work->geometry;
    float *residual = ogmct_cost_weigh_residual(work->cost, work->image),
          *round = ogmct_allocate(geometry->rows, geometry->columns * sizeof *round, error);
    ogmct_imager imager = {0};
    bool has_round = false,
         is_ready = round &&
                    (!ogmct_is_circle(geometry) ||
                     ogmct_part_view_means(work->terms, residual, round, &has_round, error)) &&
                    ogmct_imager_open(&imager, work->terms, work->spare, error);
    if (is_ready) {
        ogmct_image_residual(&imager, residual, work->lost);
        scramble_views(geometry, residual);
        ogmct_image_residual(&imager, residual, work->noise);
    }
    if (is_ready && has_round) {
        ogmct_spread_over_views(work->terms, round, residual);
        ogmct_image_residual(&imager, residual, work->found);
        for (size_t j = 0; j < ogmct_image_size(geometry); j++)
            work->image[j] = ogmct_confine(work->box, j, work->image[j] + work->found[j]);
    }
    ogmct_imager_release(&imager);
    free(round);
    return is_ready;
}

/* At an end of the slab with no other member beyond it, the last slice stands in for the next. */
static void smooth_along_z(const restoration *work, float *volume)
{
    size_t pixels = ogmct_pixel_count(work->geometry), slices = ogmct_slice_count(work->geometry);
    for (int round = 0; round < SMOOTHINGS; round++) {
        ogmct_neighbourhood around = ogmct_cost_surround(work->cost, volume);
        const float *below = around.below && work->terms->share.team ? around.below : volume,
                    *above = around.above ? around.above : volume + (slices - 1) * pixels;
#pragma omp parallel for schedule(static)
        for (size_t first = 0; first < pixels; first += RUN) {
            size_t count = ogmct_min_size(RUN, pixels - first);
            float before[RUN];
            memcpy(before, below + first, count * sizeof *before);
            for (size_t slice = 0; slice < slices; slice++) {
                float *own = volume + slice * pixels + first;
                const float *after = slice + 1 < slices ? own + pixels : above + first;
                for (size_t i = 0; i < count; i++) {
                    float mean = (before[i] + own[i] + after[i]) / 3;
                    before[i] = own[i];
                    own[i] = mean;
                }
            }
        }
    }
}

static bool find_features(const restoration *work, const float *image, ogmct_error *error)
{
    if (!ogmct_find_features(work->geometry, (ogmct_evidence){image, work->lost, work->noise},
                             work->found, error))
        return false;
    add_found(work);
    return true;
}

/* A feature that spans several slices may be clear only in their mean. */
static bool find_deep_features(const restoration *work, ogmct_error *error)
{
    if (work->terms->penalty.interslice == 0)
        return true;
    ogmct_copy_floats(work->spare, work->image, ogmct_image_size(work->geometry));
    smooth_along_z(work, work->spare);
    smooth_along_z(work, work->lost);
    smooth_along_z(work, work->noise);
    return find_features(work, work->spare, error);
}

bool ogmct_restore_features(ogmct_cost *cost, ogmct_box box, float *image, ogmct_error *error)
{
    const ogmct_terms *terms = ogmct_cost_terms(cost);
    restoration work = {cost, terms, ogmct_projector_geometry(terms->projector), box, image};
    size_t size = ogmct_image_size(work.geometry);
    work.lost = ogmct_allocate(size, ARRAYS * sizeof(float), error);
    if (!work.lost)
        return false;
    work.noise = work.lost + size;
    work.found = work.noise + size;
    work.spare = work.found + size;
    bool is_done = take_residual(&work, error) && find_features(&work, image, error) &&
                   find_deep_features(&work, error);
    free(work.lost);
    return is_done;
}

double ogmct_restoring_bytes(const ogmct_geometry *geometry)
{
    return ARRAYS * ogmct_image_bytes(geometry) +
           ogmct_max(ogmct_imager_bytes(geometry), ogmct_matched_filter_bytes(geometry));
}
