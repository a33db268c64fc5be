#include "projector/fbp.h"

#include "base/memory.h"
#include "projector/redundancy.h"

#include <stdlib.h>
#include <string.h>

#define WIDEST_HALF_FAN (85 * OGMCT_DEGREE)

/* The filter spreads each view beyond the detector, and pixels that land there need that part. So
 * FBP works on a detector that is widened to catch the whole image. */
typedef struct {
    const ogmct_geometry *measured;
    ogmct_geometry wide;
    size_t added[2]; /* columns before the first and after the last */
    double cut_radius;
    ogmct_ramp *ramp;
    float *weights, *filtered, *after;
} filtering;

/* How many columns from the centre a circle's shadow ends. */
static double shadow_of(const ogmct_geometry *geometry, double radius)
{
    if (geometry->beam == OGMCT_PARALLEL)
        return radius / geometry->pitch;
    double angle = asin(ogmct_min(radius / geometry->source_origin, sin(WIDEST_HALF_FAN)));
    return geometry->source_detector / geometry->pitch *
           (geometry->beam == OGMCT_FAN ? tan(angle) : angle);
}

static void widen(filtering *work)
{
    const ogmct_geometry *geometry = work->measured;
    double radius = ogmct_corner_radius(geometry) * (geometry->is_masked ? sqrt(0.5) : 1);
    double half = shadow_of(geometry, ogmct_max(radius, work->cut_radius));
    double columns = (double)geometry->columns,
           reach[] = {geometry->center + 0.5, columns - 0.5 - geometry->center};
    for (int side = 0; side < 2; side++)
        work->added[side] = (size_t)ogmct_clamp(half - reach[side], 0, 4 * columns);
    work->wide = *geometry;
    work->wide.columns += work->added[0] + work->added[1];
    work->wide.center += (double)work->added[0];
}

/* Folds in what is left of the fan-beam formula once ogmct_smear has divided by the squared
 * distance to the source: a factor for each column before the filter, and one after. */
static void apply_fan_factors(const filtering *work)
{
    const ogmct_geometry *wide = &work->wide;
    for (size_t column = 0; column < wide->columns; column++) {
        double cosine = cos(ogmct_fan_angle(wide, (double)column)),
               lengths = wide->source_origin * wide->source_detector;
        work->after[column] = (float)(wide->beam == OGMCT_PARALLEL ? 1
                                      : wide->beam == OGMCT_FAN    ? lengths / (cosine * cosine)
                                                                   : lengths);
        for (size_t view = 0; wide->beam != OGMCT_PARALLEL && view < wide->views; view++)
            work->weights[view * wide->columns + column] *= (float)cosine;
    }
}

/* A shadow that is cut off would ring brightly under the ramp, so it is carried on as a disc's. */
static void continue_view(const filtering *work, float *first)
{
    size_t ends[] = {0, work->measured->columns - 1};
    double rim = shadow_of(work->measured, work->cut_radius);
    for (int side = 0; side < 2; side++) {
        float *end = first + ends[side];
        double seen = fabs((double)ends[side] - work->measured->center);
        for (size_t i = 1; i <= work->added[side]; i++) {
            double u = seen + (double)i;
            *(side ? end + i : end - i) =
                u < rim ? *end * (float)sqrt((rim * rim - u * u) / (rim * rim - seen * seen)) : 0;
        }
    }
}

static void filter(const filtering *work, const float *sinogram)
{
    size_t views = work->wide.views, columns = work->wide.columns,
           measured = work->measured->columns;
#pragma omp parallel for schedule(static)
    for (size_t view = 0; view < views; view++) {
        float *values = work->filtered + view * columns;
        memcpy(values + work->added[0], sinogram + view * measured, measured * sizeof *values);
        continue_view(work, values + work->added[0]);
        for (size_t i = 0; i < columns; i++)
            values[i] *= work->weights[view * columns + i];
    }
    ogmct_ramp_apply(work->ramp, views, work->filtered);
#pragma omp parallel for schedule(static)
    for (size_t view = 0; view < views; view++)
        for (size_t i = 0; i < columns; i++)
            work->filtered[view * columns + i] *= work->after[i];
}

bool ogmct_fbp(ogmct_projector *projector, ogmct_fbp_options options, const float *sinograms,
               float *image, ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(projector);
    filtering work = {.measured = geometry, .cut_radius = options.cut_radius};
    widen(&work);
    ogmct_projector *own = NULL;
    if (work.wide.columns > geometry->columns)
        projector = own =
            ogmct_projector_create(&work.wide, ogmct_projector_kernel(projector), error);
    work.ramp = ogmct_ramp_create(&work.wide, options.window, error);
    work.weights = ogmct_allocate(ogmct_ray_count(&work.wide), sizeof(float), error);
    work.filtered = ogmct_allocate(ogmct_ray_count(&work.wide), sizeof(float), error);
    work.after = ogmct_allocate(work.wide.columns, sizeof(float), error);
    bool is_ready =
        projector && work.ramp && work.weights && work.filtered && work.after &&
        ogmct_redundancy_weights(geometry, work.added[0], work.wide.columns, work.weights, error);
    if (is_ready)
        apply_fan_factors(&work);
    for (size_t row = 0; is_ready && row < geometry->rows; row++) {
        filter(&work, sinograms + row * ogmct_ray_count(geometry));
        ogmct_smear(projector, work.filtered, image + row * ogmct_pixel_count(geometry));
    }
    ogmct_projector_destroy(own);
    ogmct_ramp_destroy(work.ramp);
    free(work.weights);
    free(work.filtered);
    free(work.after);
    return is_ready;
}
