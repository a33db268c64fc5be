#include "estimate/geometry/misfit.h"

#include "base/memory.h"
#include "base/noise.h"
#include "base/numeric.h"
#include "base/random.h"
#include "base/statistics.h"
#include "estimate/geometry/patterns.h"
#include "estimate/geometry/residual.h"
#include "preprocess/sinogram/statistics.h"

#include <float.h>
#include <stdlib.h>

/* Of the data's second differences, the part that square pixels cannot follow. */
#define GRID_ERROR 0.01
/* A smooth or round object has few of those, yet this part of it hangs on how the views happen to
 * meet the pixels. */
#define LEAST_GRID_ERROR 0.003

/* Views out of order look like noise too. So blur is taken to hide it by at most this factor or, as
 * phase retrieval can, up to this part of the data. */
#define MOST_BLUR 4
#define MOST_HIDDEN 0.08

/* The rays on which that is measured. */
enum { SAMPLES = 4096 };

/* Pixels over which the ringing at an edge averages out. */
enum { RINGING = 6 };

/* Scatter from afar and the hardening of a second material are no function of a ray's own reading.
 * They leave up to this much for each unit of the deepest shadow. */
#define UNEVEN_RESPONSE 0.015

/* A bin shares this much with each of its neighbours; see rebin.h. */
#define SPLINE_SIDE 0.125F

/* Adds so much of the second differences along the rows or along the columns. */
static void add_bends(const ogmct_reprojection *fit, bool is_along, float part, const float *values,
                      float *sums)
{
    size_t stride = is_along ? ogmct_ray_count(&fit->geometry) : 1,
           count = is_along ? fit->geometry.rows : fit->geometry.columns;
    for (size_t i = 0; i < fit->size; i++) {
        size_t at = i / stride % count;
        sums[i] += at > 0 && at + 1 < count
                       ? part * (values[i - stride] - 2 * values[i] + values[i + stride])
                       : 0;
    }
}

/* Like the scan's own: larger in the shadow if photons were counted, and smoothed by any binning.
 */
static void draw_noise(ogmct_reprojection *fit, float *noise)
{
    const ogmct_coarse_scan *source = fit->resolution.source;
    bool is_counted = source->loader->corrections.weighting == OGMCT_WEIGHTS_TRANSMISSION;
    double growth = 0;
    for (size_t i = 0; i < fit->size; i++) {
        noise[i] = is_counted ? expf(fminf(fit->data[i], OGMCT_DARKEST_TRUSTED)) : 1;
        growth += noise[i] / (double)fit->size;
    }
    ogmct_random random = ogmct_random_stream(0, 0);
    for (size_t i = 0; i < fit->size; i++)
        noise[i] = (float)copysign(sqrt(fit->variance * noise[i] / growth),
                                   ogmct_random_uniform(&random) - 0.5);
    const size_t bins[] = {source->binning.across * fit->resolution.across,
                           source->binning.down * fit->resolution.down};
    for (int is_along = 0; is_along < 2; is_along++) {
        ogmct_copy_floats(fit->move, noise, fit->size);
        add_bends(fit, is_along, bins[is_along] > 1 ? SPLINE_SIDE : 0, fit->move, noise);
    }
}

static void draw_grid_error(ogmct_reprojection *fit, float *bends)
{
    for (size_t i = 0; i < fit->size; i++) {
        fit->move[i] = fit->data[i] - fit->residual[i];
        bends[i] = 0;
    }
    add_bends(fit, false, 1, fit->move, bends);
    if (ogmct_crosses_slices(&fit->geometry))
        add_bends(fit, true, 1, fit->move, bends);
}

static float bend_over_views(const ogmct_reprojection *fit, const float *values, size_t i)
{
    return fabsf(values[i - fit->geometry.columns] - 2 * values[i] +
                 values[i + fit->geometry.columns]);
}

/* By what factor `values` change more from view to view than `drawn`. It is taken where the data
 * are flattest, since no move of a view shows there. */
static double compare_bends(ogmct_reprojection *fit, const float *values, const float *drawn)
{
    float *slopes = fit->move, steepness[SAMPLES], own[SAMPLES], other[SAMPLES];
    size_t columns = fit->geometry.columns, samples = ogmct_min_size(SAMPLES, fit->size), count = 0;
    ogmct_find_slopes(fit, false, slopes);
    for (size_t sample = 0; sample < samples; sample++)
        steepness[sample] = fabsf(slopes[ogmct_sample_at(sample, SAMPLES, fit->size)]);
    float flat = ogmct_quantile(steepness, samples, 0.5);
    for (size_t sample = 0; sample < samples; sample++) {
        size_t i = ogmct_sample_at(sample, SAMPLES, fit->size),
               view = i / columns % fit->geometry.views;
        if (view > 0 && view + 1 < fit->geometry.views && fit->mask[i] > 0.5F &&
            fabsf(slopes[i]) <= flat) {
            own[count] = bend_over_views(fit, values, i);
            other[count++] = bend_over_views(fit, drawn, i);
        }
    }
    return count ? ogmct_quantile(own, count, 0.5) / ogmct_quantile(other, count, 0.5) : 1;
}

double ogmct_mirrored_part(const ogmct_reprojection *fit, double center)
{
    double all = 0, mirrored = 0, last = (double)fit->geometry.columns - 1;
    for (size_t i = 0; i < fit->size; i++) {
        double square = fit->data[i] * fit->data[i],
               mirror = 2 * center - (double)(i % fit->geometry.columns);
        all += square;
        mirrored += mirror >= 0 && mirror <= last ? square : 0;
    }
    return all > 0 ? mirrored / all : 1;
}

/* An image takes up much of the noise, and how much depends on the geometry. So noise alone is
 * solved for as the scan was.
 *
 * A detector's blur makes its noise seem less than it is in a bin, and many edges make it seem
 * more. So it is scaled to change from view to view as the scan does: as the data, to which the
 * object adds, or as the residual, to which a fault adds. */
static double measure_noise(ogmct_reprojection *fit, float *noise)
{
    draw_noise(fit, noise);
    double by_data = compare_bends(fit, fit->data, noise);
    ogmct_remove_projections(fit, noise, NULL, OGMCT_FULL_STEPS);
    double factor = fmin(by_data, compare_bends(fit, fit->residual, noise)),
           seeming = ogmct_relative_norm(fit, noise);
    return fmin(seeming * fmax(factor, 0.5), fmax(MOST_BLUR * seeming, MOST_HIDDEN));
}

/* Of the means of some pixels, since single ones ring at edges. Those that wrap around are air. */
static double negative_part_of_image(const ogmct_reprojection *fit)
{
    size_t size = fit->geometry.width;
    double negative = 0, all = DBL_MIN;
    for (size_t j = 0; j + RINGING * (size + 1) < ogmct_image_size(&fit->geometry); j++) {
        double sum = 0;
        for (size_t i = 0; i < (size_t)RINGING * RINGING; i++)
            sum += fit->image[j + i / RINGING * size + i % RINGING];
        negative += sum < 0 ? sum * sum : 0;
        all += sum * sum;
    }
    return sqrt(negative / all);
}

static double negative_part_of_data(ogmct_reprojection *fit, float *part)
{
    for (size_t i = 0; i < fit->size; i++)
        part[i] = fminf(fit->data[i], 0);
    return sqrt(ogmct_whole_square(fit, part) / ogmct_data_square(fit));
}

bool ogmct_measure_misfit(ogmct_reprojection *fit, ogmct_misfit *misfit, ogmct_error *error)
{
    float *scratch = ogmct_allocate(fit->size, sizeof *scratch, error);
    if (!scratch)
        return false;
    misfit->left = ogmct_relative_norm(fit, fit->residual);
    misfit->noise = measure_noise(fit, scratch);
    draw_grid_error(fit, scratch);
    misfit->grid = ogmct_max(GRID_ERROR * ogmct_relative_norm(fit, scratch), LEAST_GRID_ERROR);
    misfit->response =
        UNEVEN_RESPONSE * fminf(ogmct_highest(fit->data, fit->size), OGMCT_DARKEST_TRUSTED);
    misfit->coverage =
        ogmct_range_covered(&fit->geometry) * ogmct_mirrored_part(fit, fit->geometry.center);
    misfit->negative_image = negative_part_of_image(fit);
    misfit->negative_data = negative_part_of_data(fit, scratch);
    free(scratch);
    return true;
}
