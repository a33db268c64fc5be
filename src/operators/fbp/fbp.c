#include "operators/fbp/fbp.h"

#include "base/memory.h"
#include "geometry/visibility.h"
#include "operators/fbp/blend.h"
#include "operators/fbp/device_filter.h"
#include "operators/fbp/missing_cone.h"
#include "operators/fbp/redundancy.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>

#define WIDEST_HALF_FAN (85 * OGMCT_DEGREE)

/* The filter spreads each view beyond the detector, and pixels that land there need that part. So
 * FBP works on a detector that is widened to catch the whole image. */
typedef struct {
    const ogmct_geometry *measured;
    ogmct_geometry wide;
    size_t added[2];  /* columns before the first and after the last */
    size_t first_row; /* of those measured, among the wide detector's */
    ogmct_fbp_options options;
    ogmct_ramp *ramp;
    float *filtered; /* a helix's holds each ray's share at first */
    float *weights, *after, *climbs;
} filtering;

/* How many columns from the centre a circle's shadow ends. */
static double shadow_of(const ogmct_geometry *geometry, double radius)
{
    if (geometry->beam == OGMCT_PARALLEL)
        return radius / geometry->pitch;
    double angle = asin(ogmct_min(radius / geometry->source_origin, sin(WIDEST_HALF_FAN)));
    return geometry->source_detector / geometry->pitch *
           (ogmct_is_curved(geometry->beam) ? angle : tan(angle));
}

static void widen(filtering *work)
{
    const ogmct_geometry *geometry = work->measured;
    double radius = ogmct_image_radius(geometry);
    double half = shadow_of(geometry, ogmct_max(radius, work->options.cut_radius));
    double columns = (double)geometry->columns,
           reach[] = {geometry->center + 0.5, columns - 0.5 - geometry->center};
    for (int side = 0; side < 2; side++)
        work->added[side] = (size_t)ogmct_clamp(half - reach[side], 0, 4 * columns);
    work->wide = *geometry;
    work->wide.columns += work->added[0] + work->added[1];
    work->wide.center += (double)work->added[0];

    ogmct_reach rows = ogmct_rows_reached(geometry, (ogmct_range){0, ogmct_slice_count(geometry)});
    double beyond[] = {-rows.begin, rows.end - (double)geometry->rows};
    for (int end = 0; end < 2; end++)
        beyond[end] =
            work->options.goes_on[end] ? ogmct_clamp(beyond[end], 0, (double)geometry->columns) : 0;
    work->first_row = (size_t)beyond[0];
    work->wide.rows += work->first_row + (size_t)beyond[1];
    work->wide.center_row += beyond[0];
}

/* Folds in what is left of the fan-beam formula once ogmct_fbp_back_project has divided by the
 * squared distance to the source: a factor for each column before the filter, and one after. Tilted
 * views go through Aᵀ instead, which divides likewise but has the rays' lengths and their number in
 * it.
 */
static void apply_fan_factors(const filtering *work)
{
    const ogmct_geometry *wide = &work->wide;
    for (size_t column = 0; column < wide->columns; column++) {
        double cosine = cos(ogmct_fan_angle(wide, (double)column)),
               lengths = wide->source_origin * wide->source_detector;
        work->after[column] = (float)(wide->beam == OGMCT_PARALLEL  ? 1
                                      : ogmct_is_curved(wide->beam) ? lengths
                                                                    : lengths / (cosine * cosine));
        if (wide->axis_tilt != 0)
            work->after[column] = (float)(cosine * wide->pitch * wide->row_pitch /
                                          pow(wide->pixel, 3) / ogmct_magnification(wide));
        work->climbs[column] = (float)ogmct_squared_climb(wide, (double)column);
        for (size_t view = 0; wide->beam != OGMCT_PARALLEL && view < wide->views; view++)
            work->weights[view * wide->columns + column] *= (float)cosine;
    }
}

/* A shadow that is cut off would ring brightly under the ramp, so it is carried on as a disc's. */
static void continue_view(const filtering *work, float *first)
{
    size_t ends[] = {0, work->measured->columns - 1};
    double rim = shadow_of(work->measured, work->options.cut_radius);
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

/* The measured row that a row of the wide detector has. */
static size_t source_of(const filtering *work, size_t row)
{
    return (size_t)ogmct_clamp((double)row - (double)work->first_row, 0,
                               (double)work->measured->rows - 1);
}

static float height_of(const filtering *work, size_t row)
{
    return (float)((double)source_of(work, row) - work->measured->center_row);
}

/* Feldkamp, Davis and Kress: a row of a cone is a tilted fan, whose rays are longer. */
OGMCT_CLONED static void weigh_view(const filtering *work, const float *sinograms, size_t row,
                                    size_t view)
{
    const ogmct_geometry *measured = work->measured;
    size_t columns = work->wide.columns, source = source_of(work, row);
    float *values = work->filtered + (row * measured->views + view) * columns;
    const float *y = sinograms + (source * measured->views + view) * measured->columns;
    float *first = values + work->added[0];
    bool has_shares = measured->feed != 0;
#pragma omp simd
    for (size_t i = 0; i < measured->columns; i++)
        first[i] = has_shares ? first[i] * y[i] : y[i];
    continue_view(work, first);
    float height = height_of(work, row);
#pragma omp simd
    for (size_t i = 0; i < (ogmct_is_cone(measured->beam) ? columns : 0); i++)
        values[i] /= sqrtf(1 + work->climbs[i] * height * height);
#pragma omp simd
    for (size_t i = 0; i < columns; i++)
        values[i] *= work->weights[view * columns + i];
}

OGMCT_CLONED static void filter_view(const filtering *work, size_t row, size_t view)
{
    const ogmct_geometry *measured = work->measured;
    size_t columns = work->wide.columns;
    float *values = work->filtered + (row * measured->views + view) * columns,
          height = height_of(work, row);
    ogmct_ramp_apply(work->ramp, omp_get_thread_num(), values);
#pragma omp simd
    for (size_t i = 0; i < columns; i++)
        values[i] *= work->after[i];
#pragma omp simd
    for (size_t i = 0; i < (measured->axis_tilt != 0 ? columns : 0); i++)
        values[i] /= sqrtf(1 + work->climbs[i] * height * height);
}

/* The filter's taps are what it makes of a single column. */
static bool filter_on_device(const filtering *work, const ogmct_projector *projector,
                             ogmct_error *error)
{
    float *taps = ogmct_allocate(work->wide.columns + work->wide.rows, sizeof *taps, error);
    if (!taps)
        return false;
    float *heights = taps + work->wide.columns;
    taps[0] = 1;
    ogmct_ramp_apply(work->ramp, 0, taps);
    for (size_t row = 0; work->wide.axis_tilt != 0 && row < work->wide.rows; row++)
        heights[row] = height_of(work, row);
    ogmct_filter_on_device(projector, (ogmct_view_filter){taps, work->after, work->climbs, heights},
                           work->filtered);
    free(taps);
    return true;
}

static bool finish(const filtering *work, ogmct_projector *projector, const float *sinograms,
                   float *image, ogmct_error *error)
{
    ogmct_device *device = ogmct_projector_processor(projector)->device;
    size_t views = work->wide.views;
    apply_fan_factors(work);
#pragma omp parallel for schedule(dynamic, 64)
    for (size_t i = 0; i < work->wide.rows * views; i++) {
        weigh_view(work, sinograms, i / views, i % views);
        if (!device)
            filter_view(work, i / views, i % views);
    }
    ogmct_device_keep(device, work->filtered, ogmct_data_size(&work->wide) * sizeof(float));
    bool is_filtered = !device || filter_on_device(work, projector, error);
    if (is_filtered)
        (work->wide.axis_tilt != 0 ? ogmct_back_project
                                   : ogmct_fbp_back_project)(projector, work->filtered, image);
    ogmct_device_forget(device, work->filtered);
    return is_filtered;
}

static bool share_rays(const filtering *work, ogmct_error *error)
{
    if (work->measured->feed == 0)
        return ogmct_redundancy_weights(work->measured, work->added[0], work->wide.columns,
                                        work->weights, error);
    for (size_t i = 0; i < ogmct_ray_count(&work->wide); i++)
        work->weights[i] = 1;
    return ogmct_helical_weights(work->measured, work->wide.columns,
                                 work->filtered + work->added[0], error);
}

static bool is_widened(const filtering *work)
{
    return ogmct_data_size(&work->wide) > ogmct_data_size(work->measured);
}

/* A fan's Fourier projector leaves FBP to the direct one, so its tables would go unused. */
static ogmct_projector_kind widened_kind(const filtering *work)
{
    bool is_fan = work->wide.beam != OGMCT_PARALLEL && !ogmct_is_cone(work->wide.beam);
    return is_fan ? OGMCT_DIRECT : work->options.projector;
}

static double filtering_bytes(const ogmct_geometry *geometry, ogmct_fbp_options options)
{
    filtering work = {.measured = geometry, .options = options};
    widen(&work);
    double filtered =
        sizeof(float) * (double)(work.wide.rows + 1) * (double)ogmct_ray_count(&work.wide) +
        (is_widened(&work) ? ogmct_projector_bytes(&work.wide, widened_kind(&work), 1) : 0);
    return !ogmct_has_fbp(geometry)
               ? 0
               : ogmct_max(filtered,
                           geometry->axis_tilt != 0 ? ogmct_missing_cone_bytes(geometry) : 0);
}

/* A part's circle, with the slices that it has a share in. */
static ogmct_geometry circle_of_part(const ogmct_geometry *stack, ogmct_range views)
{
    ogmct_geometry circle = ogmct_circle_of(stack, views);
    return ogmct_geometry_part(&circle, ogmct_slices_of_part(stack, views),
                               (ogmct_range){0, stack->rows});
}

/* Beyond a part's rows lies the next part, or else air. */
static ogmct_fbp_options for_a_part(ogmct_fbp_options options)
{
    options.goes_on[0] = options.goes_on[1] = true;
    return options;
}

double ogmct_fbp_bytes(const ogmct_geometry *geometry, ogmct_fbp_options options)
{
    double most = geometry->lifts ? 0 : filtering_bytes(geometry, options);
    for (ogmct_range views = {0}; geometry->lifts && views.end < geometry->views;) {
        views = ogmct_part_from(geometry, views.end);
        ogmct_geometry circle = circle_of_part(geometry, views);
        if (circle.slices > 0)
            most = ogmct_max(most, filtering_bytes(&circle, for_a_part(options)) +
                                       ogmct_data_bytes(&circle) + ogmct_image_bytes(&circle) +
                                       ogmct_projector_bytes(&circle, options.projector, 1));
    }
    return most;
}

/* A device that holds the scan's views may be too small for wider ones. */
static ogmct_projector *widened_projector(const ogmct_projector *projector, const filtering *work,
                                          ogmct_error *error)
{
    const ogmct_processor *processor = ogmct_projector_processor(projector);
    return processor->device && !ogmct_fits_device(processor->device, &work->wide)
               ? ogmct_projector_create(&work->wide, processor->kernel, error)
               : ogmct_projector_create_beside(projector, &work->wide, widened_kind(work), error);
}

static bool filter_and_back_project(ogmct_projector *projector, ogmct_fbp_options options,
                                    const float *sinograms, float *image, ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(projector);
    filtering work = {.measured = geometry, .options = options};
    widen(&work);
    ogmct_projector *own = NULL;
    if (is_widened(&work))
        projector = own = widened_projector(projector, &work, error);
    work.ramp = ogmct_ramp_create(&work.wide, options.window, error);
    work.weights = ogmct_allocate(ogmct_ray_count(&work.wide), sizeof(float), error);
    work.filtered =
        ogmct_allocate(work.wide.rows, ogmct_ray_count(&work.wide) * sizeof(float), error);
    work.after = ogmct_allocate(work.wide.columns, sizeof(float), error);
    work.climbs = ogmct_allocate(work.wide.columns, sizeof(float), error);
    bool is_done = projector && work.ramp && work.weights && work.filtered && work.after &&
                   work.climbs && share_rays(&work, error) &&
                   finish(&work, projector, sinograms, image, error);
    ogmct_projector_destroy(own);
    ogmct_ramp_destroy(work.ramp);
    free(work.weights);
    free(work.filtered);
    free(work.after);
    free(work.climbs);
    return is_done;
}

static bool add_part(const ogmct_projector *whole, ogmct_fbp_options options, ogmct_range views,
                     const float *sinograms, float *image, ogmct_error *error)
{
    const ogmct_geometry *stack = ogmct_projector_geometry(whole),
                         circle = circle_of_part(stack, views);
    if (circle.slices == 0)
        return true;
    size_t rays = ogmct_ray_count(&circle);
    float *data = ogmct_allocate(circle.rows, rays * sizeof *data, error),
          *own = ogmct_allocate(ogmct_image_size(&circle), sizeof *own, error);
    for (size_t row = 0; data && row < circle.rows; row++)
        ogmct_copy_floats(data + row * rays,
                          sinograms + (row * stack->views + views.begin) * stack->columns, rays);
    ogmct_projector *projector =
        ogmct_projector_create_beside(whole, &circle, options.projector, error);
    bool is_done = data && own && projector &&
                   filter_and_back_project(projector, for_a_part(options), data, own, error);
    if (is_done)
        ogmct_blend_part(stack, views, own, image);
    ogmct_projector_destroy(projector);
    free(data);
    free(own);
    return is_done;
}

static bool blend_parts(const ogmct_projector *projector, ogmct_fbp_options options,
                        const float *sinograms, float *image, ogmct_error *error)
{
    const ogmct_geometry *stack = ogmct_projector_geometry(projector);
    ogmct_clear_floats(image, ogmct_image_size(stack));
    for (ogmct_range views = {0}; views.end < stack->views;) {
        views = ogmct_part_from(stack, views.end);
        if (!add_part(projector, options, views, sinograms, image, error))
            return false;
    }
    return true;
}

double ogmct_fbp_passes(const ogmct_geometry *geometry)
{
    return !ogmct_has_fbp(geometry)   ? 0
           : geometry->axis_tilt != 0 ? 0.5 + OGMCT_MISSING_CONE_PASSES
                                      : 0.5;
}

bool ogmct_fbp(ogmct_projector *projector, ogmct_fbp_options options, const float *sinograms,
               float *image, ogmct_error *error)
{
    const ogmct_geometry *geometry = ogmct_projector_geometry(projector);
    if (!ogmct_has_fbp(geometry)) {
        ogmct_clear_floats(image, ogmct_image_size(geometry));
        return true;
    }
    if (geometry->lifts)
        return blend_parts(projector, options, sinograms, image, error);
    return filter_and_back_project(projector, options, sinograms, image, error) &&
           (geometry->axis_tilt == 0 || ogmct_restore_mean(projector, sinograms, image, error));
}
