#include "estimate/geometry/reprojection.h"

#include "base/memory.h"
#include "base/sum.h"
#include "estimate/geometry/residual.h"
#include "geometry/visibility.h"
#include "preprocess/sinogram/rebin.h"

#include <stdlib.h>
#include <string.h>

/* How much wider than the detector's field the grid is, if the detector's ends are not all air. */
#define WIDE_GRID 1.6
#define WIDEST_PLATE 3.5
/* Pixels as wide as the bins could not follow a thin wall or a wire. */
#define PIXEL_PER_BIN 0.75
/* The part of the detector at each end over which rays fade out, lest the filter see an edge. */
#define FADING_PART 0.06
enum { LEAST_FOURIER_SIZE = 160 };

/* Where the shadow leaves the detector: at its first or last column, and at its first or last row.
 */
typedef struct {
    bool sideways, endways;
} overflow;

/* A wide plate under a tilt is seen out to where the end rows' rays cross it. */
static void plan_tilted_grid(ogmct_geometry *geometry, overflow cut)
{
    ogmct_travel travel = ogmct_travel_of(geometry);
    double field = ogmct_field_radius(geometry),
           radius = field * (cut.sideways || cut.endways ? WIDE_GRID : 1),
           height = travel.height / 2 * (cut.endways && !cut.sideways ? WIDE_GRID : 1);
    if (cut.sideways && cut.endways && geometry->axis_tilt != 0)
        radius = ogmct_clamp(WIDE_GRID * height / fabs(tan(geometry->axis_tilt)), radius,
                             WIDEST_PLATE * field);
    geometry->pixel =
        (cut.sideways ? 1 : PIXEL_PER_BIN) * geometry->pitch / ogmct_magnification(geometry);
    geometry->size =
        (size_t)ogmct_clamp(2 * radius / geometry->pixel + 2, 1, 6 * (double)geometry->columns);
    geometry->center_slice = ceil((height - travel.low) / geometry->pixel) + 1;
    geometry->slices =
        (size_t)(geometry->center_slice + ceil((travel.high + height) / geometry->pixel) + 2);
}

static void plan_grid(ogmct_geometry *geometry, overflow cut)
{
    geometry->is_masked = true;
    if (!ogmct_is_horizontal(geometry)) {
        plan_tilted_grid(geometry, cut);
        return;
    }
    geometry->pixel = PIXEL_PER_BIN * geometry->pitch / ogmct_magnification(geometry);
    double radius = ogmct_min(
        ogmct_field_radius(geometry) * (cut.sideways ? WIDE_GRID : 1) / geometry->pixel + 1,
        3 * (double)geometry->columns);
    radius = ogmct_min(radius, ogmct_widest_half_side(geometry) / geometry->pixel);
    geometry->size = (size_t)ogmct_max(2 * radius, 1);
    geometry->center_slice = 0;
    ogmct_reach seen = ogmct_slices_reached(geometry, (ogmct_range){0, geometry->rows});
    geometry->slices = (size_t)(seen.end - seen.begin);
    geometry->center_slice = -seen.begin;
}

static overflow find_overflow(const ogmct_reprojection *fit)
{
    size_t columns = fit->geometry.columns, rays = ogmct_ray_count(&fit->geometry);
    const float *last_row = fit->data + fit->size - rays;
    double sides = 0,
           least = 2 * fit->variance +
                   1e-3 * ogmct_dot(fit->size, fit->data, fit->data) / (double)fit->size,
           ends = ogmct_dot(rays, fit->data, fit->data) + ogmct_dot(rays, last_row, last_row);
    for (size_t first = 0; first < fit->size; first += columns)
        sides += pow(fit->data[first], 2) + pow(fit->data[first + columns - 1], 2);
    return (overflow){sides * (double)columns / (2 * (double)fit->size) > least,
                      ends / (2 * (double)rays) > least};
}

/* It has no shifts. */
static ogmct_geometry binned(ogmct_geometry detector, size_t views, size_t across, size_t down)
{
    detector.views = views;
    detector.shifts = NULL;
    return ogmct_rebinned(detector, across, down);
}

static ogmct_geometry source_geometry(ogmct_resolution resolution, const ogmct_geometry *detector)
{
    return binned(*detector, resolution.source->views, resolution.source->binning.across,
                  resolution.source->binning.down);
}

ogmct_geometry ogmct_resolution_geometry(ogmct_resolution resolution,
                                         const ogmct_geometry *detector)
{
    ogmct_geometry upright = binned(source_geometry(resolution, detector), resolution.source->views,
                                    resolution.across, resolution.down);
    upright.tilt = 0;
    return upright;
}

/* A bin in which some rays are bad has had them made up, so it soon counts for little. */
static void shape_mask(const ogmct_reprojection *fit)
{
    for (size_t i = 0; i < fit->size; i++) {
        float cube = fit->mask[i] * fit->mask[i] * fit->mask[i];
        fit->mask[i] = cube * cube;
    }
    size_t columns = fit->geometry.columns;
    double width = ceil(FADING_PART * (double)columns);
    for (size_t inward = 0; (double)inward < width; inward++) {
        float presence = (float)pow(sin(OGMCT_PI / 2 * ((double)inward + 0.5) / width), 2);
        for (size_t first = 0; first < fit->size; first += columns) {
            fit->mask[first + inward] *= presence;
            fit->mask[first + columns - 1 - inward] *= presence;
        }
    }
}

static bool resample(ogmct_reprojection *fit, const ogmct_geometry *detector, ogmct_error *error)
{
    ogmct_resolution resolution = fit->resolution;
    ogmct_measurements raw = {source_geometry(resolution, detector), resolution.source->data,
                              resolution.source->weights};
    size_t rays = ogmct_ray_count(&raw.geometry);
    for (size_t view = 0; detector->shifts && view < raw.geometry.views; view++)
        fit->shifts[view] = detector->shifts[view * resolution.source->binning.view_step];
    raw.geometry.shifts = detector->shifts ? fit->shifts : NULL;
    memset(fit->data, 0, fit->size * sizeof(float));
    memset(fit->mask, 0, fit->size * sizeof(float));
    bool is_straight = !detector->shifts && detector->tilt == 0;
    float *upright = ogmct_allocate(is_straight ? 0 : 2 * rays, sizeof *upright, error);
    bool is_done = upright != NULL;
    for (size_t row = 0; is_done && row < raw.geometry.rows; row++) {
        ogmct_fine_row fine = {row,
                               raw.geometry.rows,
                               raw.geometry.columns,
                               1,
                               is_straight ? raw.data + row * rays : upright,
                               is_straight ? raw.weights + row * rays : upright + rays};
        is_done =
            (is_straight ||
             ogmct_rectify_row(&raw, (ogmct_range){row, row + 1}, 1, raw.geometry.columns, upright,
                               upright + rays, error)) &&
            ogmct_downsample_row(&fine, resolution.across, resolution.down,
                                 &(ogmct_measurements){fit->geometry, fit->data, fit->mask}, error);
    }
    free(upright);
    shape_mask(fit);
    return is_done;
}

bool ogmct_straighten(ogmct_reprojection *fit, ogmct_resolution resolution,
                      const ogmct_geometry *detector, ogmct_error *error)
{
    *fit = (ogmct_reprojection){resolution, ogmct_resolution_geometry(resolution, detector),
                                .variance = resolution.source->variance /
                                            (double)(resolution.across * resolution.down)};
    size_t views = fit->geometry.views;
    fit->size = ogmct_data_size(&fit->geometry);
    fit->geometry.angles = fit->angles = ogmct_allocate(views, sizeof *fit->angles, error);
    fit->shifts = ogmct_allocate(views, sizeof *fit->shifts, error);
    fit->data = ogmct_allocate(fit->size, sizeof(float), error);
    fit->mask = ogmct_allocate(fit->size, sizeof(float), error);
    fit->poses = ogmct_allocate(detector->poses ? views : 0, sizeof *fit->poses, error);
    if (!fit->angles || !fit->poses || !fit->shifts || !fit->data || !fit->mask)
        return false;
    for (size_t view = 0; view < views; view++) {
        fit->angles[view] = detector->angles[view * resolution.source->binning.view_step];
        if (detector->poses)
            fit->poses[view] = detector->poses[view * resolution.source->binning.view_step];
    }
    fit->geometry.poses = detector->poses ? fit->poses : NULL;
    return resample(fit, detector, error);
}

static ogmct_projector_kind faster_kind(const ogmct_geometry *geometry)
{
    return geometry->beam == OGMCT_PARALLEL && ogmct_is_circle(geometry) &&
                   geometry->size >= LEAST_FOURIER_SIZE
               ? OGMCT_FOURIER
               : OGMCT_DIRECT;
}

static bool allocate(ogmct_reprojection *fit, const ogmct_kernel *kernel, ogmct_error *error)
{
    float **sinograms[] = {&fit->residual, &fit->move, &fit->filtered_move, &fit->filtered};
    for (size_t i = 0; i < OGMCT_COUNT(sinograms); i++)
        if (!(*sinograms[i] = ogmct_allocate(fit->size, sizeof(float), error)))
            return false;
    fit->gradient = ogmct_allocate(ogmct_image_size(&fit->geometry), sizeof(float), error);
    fit->direction = ogmct_allocate(ogmct_image_size(&fit->geometry), sizeof(float), error);

    fit->view_sums = ogmct_allocate(fit->geometry.views, sizeof *fit->view_sums, error);
    fit->projector =
        ogmct_projector_create_of_kind(&fit->geometry, kernel, faster_kind(&fit->geometry), error);
    fit->ramp = ogmct_ramp_create(&fit->geometry, OGMCT_HANN, error);
    return fit->gradient && fit->direction && fit->view_sums && fit->projector && fit->ramp;
}

double ogmct_reprojection_bytes(ogmct_resolution resolution, const ogmct_geometry *detector)
{
    ogmct_geometry geometry = ogmct_resolution_geometry(resolution, detector);
    ogmct_geometry tall = geometry;
    plan_grid(&geometry, (overflow){true, true});
    plan_grid(&tall, (overflow){false, true});
    geometry = ogmct_image_size(&tall) > ogmct_image_size(&geometry) ? tall : geometry;
    return (6 + OGMCT_PATTERNS) * ogmct_data_bytes(&geometry) + 2 * ogmct_image_bytes(&geometry) +
           ogmct_max(ogmct_projector_bytes(&geometry, OGMCT_DIRECT, 1),
                     ogmct_projector_bytes(&geometry, faster_kind(&geometry), 1));
}

bool ogmct_reproject(ogmct_reprojection *fit, ogmct_resolution resolution,
                     const ogmct_geometry *detector, const ogmct_kernel *kernel, size_t most_steps,
                     ogmct_error *error)
{
    if (!ogmct_straighten(fit, resolution, detector, error))
        return false;
    overflow cut = find_overflow(fit);
    fit->is_cut = cut.sideways || (cut.endways && detector->axis_tilt != 0);
    plan_grid(&fit->geometry, cut);
    if (!allocate(fit, kernel, error))
        return false;
    ogmct_copy_floats(fit->residual, fit->data, fit->size);
    ogmct_remove_projections(fit, fit->residual, NULL, most_steps);
    return true;
}

void ogmct_reprojection_release(ogmct_reprojection *fit)
{
    void *arrays[] = {fit->data,      fit->residual, fit->angles,    fit->shifts,
                      fit->view_sums, fit->mask,     fit->move,      fit->filtered_move,
                      fit->filtered,  fit->gradient, fit->direction, fit->poses};
    for (size_t i = 0; i < OGMCT_COUNT(arrays); i++)
        free(arrays[i]);
    ogmct_projector_destroy(fit->projector);
    ogmct_ramp_destroy(fit->ramp);
}

bool ogmct_reprojection_shift(ogmct_reprojection *fit, const ogmct_geometry *detector,
                              ogmct_error *error)
{
    ogmct_add_scaled(fit->size, fit->residual, -1, fit->data);
    bool is_straightened = resample(fit, detector, error);
    ogmct_add_scaled(fit->size, fit->residual, 1, fit->data);
    return is_straightened;
}

static float fitted_at(const ogmct_reprojection *fit, size_t i)
{
    return fit->data[i] - fit->residual[i];
}

/* Differences over four neighbours: two would take too little of the finest detail that counts. */
void ogmct_find_slopes(const ogmct_reprojection *fit, bool is_along, float *slopes)
{
    const ogmct_geometry *geometry = &fit->geometry;
    size_t stride = is_along ? ogmct_ray_count(geometry) : 1,
           count = is_along ? geometry->rows : geometry->columns;
    float scale = (float)(1 / (is_along ? geometry->row_pitch : geometry->pitch));
#pragma omp parallel for schedule(static) if (fit->size > 16384)
    for (size_t i = 0; i < fit->size; i++) {
        size_t at = i / stride % count, room = ogmct_min_size(at, count - 1 - at),
               before = at > 0 ? i - stride : i, after = at + 1 < count ? i + stride : i;
        float near = (fitted_at(fit, after) - fitted_at(fit, before)) / (room ? 2.0F : 1.0F),
              far = room < 2
                        ? near
                        : (fitted_at(fit, after + stride) - fitted_at(fit, before - stride)) / 4;
        slopes[i] = scale * (4 * near - far) / 3;
    }
}
