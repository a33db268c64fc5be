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
    ogmct_set_square(geometry, (size_t)ogmct_clamp(2 * radius / geometry->pixel + 2, 1,
                                                   6 * (double)geometry->columns));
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
    ogmct_set_square(geometry, (size_t)ogmct_max(2 * radius, 1));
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

static ogmct_geometry source_geometry(ogmct_resolution resolution, ogmct_geometry detector)
{
    detector.views = resolution.source->views;
    return ogmct_rebinned(detector, resolution.source->binning.across,
                          resolution.source->binning.down);
}

/* Of the source, once it is upright. */
static ogmct_range rows_in_use(ogmct_resolution resolution, const ogmct_geometry *source)
{
    if (!resolution.is_in_plane)
        return (ogmct_range){0, source->rows};
    size_t count = resolution.down,
           first = (size_t)ogmct_clamp(round(source->center_row - ((double)count - 1) / 2), 0,
                                       (double)(source->rows - count));
    return (ogmct_range){first, first + count};
}

static ogmct_geometry with_rows(ogmct_geometry geometry, ogmct_range rows)
{
    return ogmct_select_rows(geometry, (ogmct_selection){rows.begin, ogmct_length(rows), 1});
}

ogmct_geometry ogmct_resolution_geometry(ogmct_resolution resolution,
                                         const ogmct_geometry *detector)
{
    ogmct_geometry source = ogmct_unwarped(source_geometry(resolution, *detector)),
                   coarse = ogmct_rebinned(with_rows(source, rows_in_use(resolution, &source)),
                                           resolution.across, resolution.down);
    return resolution.is_in_plane ? ogmct_in_plane(coarse) : coarse;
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

static bool resample(ogmct_reprojection *fit, const ogmct_measurements *raw, ogmct_range rows,
                     ogmct_error *error)
{
    size_t rays = ogmct_ray_count(&raw->geometry);
    memset(fit->data, 0, fit->size * sizeof(float));
    memset(fit->mask, 0, fit->size * sizeof(float));
    bool is_straight = !ogmct_is_warped(&raw->geometry);
    float *upright = ogmct_allocate(is_straight ? 0 : 2 * rays, sizeof *upright, error);
    bool is_done = upright != NULL;
    for (size_t row = rows.begin; is_done && row < rows.end; row++) {
        ogmct_fine_row fine = {row - rows.begin,
                               ogmct_length(rows),
                               raw->geometry.columns,
                               1,
                               is_straight ? raw->data + row * rays : upright,
                               is_straight ? raw->weights + row * rays : upright + rays};
        is_done =
            (is_straight ||
             ogmct_rectify_row(raw, (ogmct_range){row, row + 1}, 1, raw->geometry.columns, upright,
                               upright + rays, error)) &&
            ogmct_downsample_row(&fine, fit->resolution.across, fit->resolution.down,
                                 &(ogmct_measurements){fit->geometry, fit->data, fit->mask}, error);
    }
    free(upright);
    shape_mask(fit);
    return is_done;
}

static bool fill_data(ogmct_reprojection *fit, const ogmct_instrument *instrument,
                      const ogmct_geometry *placed, ogmct_error *error)
{
    const ogmct_coarse_scan *source = fit->resolution.source;
    ogmct_geometry whole = source_geometry(fit->resolution, *placed);
    ogmct_range rows = rows_in_use(fit->resolution, &whole), needed = ogmct_raw_rows(&whole, rows);
    size_t first = needed.begin * ogmct_ray_count(&whole);
    ogmct_measurements raw = {with_rows(whole, needed), source->data + first,
                              source->weights + first};
    rows = (ogmct_range){rows.begin - needed.begin, rows.end - needed.begin};
    if (!ogmct_changes_readings(instrument))
        return resample(fit, &raw, rows, error);
    raw.data = ogmct_allocate(ogmct_data_size(&raw.geometry), sizeof(float), error);
    ogmct_copy_floats(raw.data, source->data + first,
                      raw.data ? ogmct_data_size(&raw.geometry) : 0);
    bool is_done =
        raw.data &&
        ogmct_correct_readings(instrument, &source->loader->layout, source->binning.view_step,
                               &raw.geometry, raw.data, error) &&
        resample(fit, &raw, rows, error);
    free(raw.data);
    return is_done;
}

bool ogmct_straighten(ogmct_reprojection *fit, ogmct_resolution resolution,
                      const ogmct_instrument *instrument, ogmct_error *error)
{
    *fit =
        (ogmct_reprojection){resolution, .variance = resolution.source->variance /
                                                     (double)(resolution.across * resolution.down)};
    if (!ogmct_place_views(instrument, resolution.source->binning.view_step, &fit->views, error))
        return false;
    fit->geometry = ogmct_resolution_geometry(resolution, &fit->views.geometry);
    fit->size = ogmct_data_size(&fit->geometry);
    fit->data = ogmct_allocate(fit->size, sizeof(float), error);
    fit->mask = ogmct_allocate(fit->size, sizeof(float), error);
    return fit->data && fit->mask && fill_data(fit, instrument, &fit->views.geometry, error);
}

static ogmct_projector_kind faster_kind(const ogmct_geometry *geometry)
{
    return geometry->beam == OGMCT_PARALLEL && ogmct_is_circle(geometry) &&
                   geometry->width >= LEAST_FOURIER_SIZE
               ? OGMCT_FOURIER
               : OGMCT_DIRECT;
}

static bool allocate(ogmct_reprojection *fit, const ogmct_kernel *kernel, ogmct_error *error)
{
    float **sinograms[] = {&fit->residual, &fit->move, &fit->filtered_move, &fit->filtered};
    for (size_t i = 0; i < OGMCT_COUNT(sinograms); i++)
        if (!(*sinograms[i] = ogmct_allocate(fit->size, sizeof(float), error)))
            return false;
    fit->kernel = kernel;
    fit->image = ogmct_allocate(ogmct_image_size(&fit->geometry), sizeof(float), error);
    fit->gradient = ogmct_allocate(ogmct_image_size(&fit->geometry), sizeof(float), error);
    fit->direction = ogmct_allocate(ogmct_image_size(&fit->geometry), sizeof(float), error);

    fit->view_sums = ogmct_allocate(fit->geometry.views, sizeof *fit->view_sums, error);
    fit->projector =
        ogmct_projector_create_of_kind(&fit->geometry, kernel, faster_kind(&fit->geometry), error);
    fit->ramp = ogmct_ramp_create(&fit->geometry, OGMCT_HANN, error);
    return fit->image && fit->gradient && fit->direction && fit->view_sums && fit->projector &&
           fit->ramp;
}

double ogmct_reprojection_bytes(ogmct_resolution resolution, const ogmct_geometry *detector,
                                size_t patterns)
{
    ogmct_geometry geometry = ogmct_resolution_geometry(resolution, detector);
    ogmct_geometry tall = geometry;
    plan_grid(&geometry, (overflow){true, true});
    plan_grid(&tall, (overflow){false, true});
    geometry = ogmct_image_size(&tall) > ogmct_image_size(&geometry) ? tall : geometry;
    return (double)(6 + patterns) * ogmct_data_bytes(&geometry) + 3 * ogmct_image_bytes(&geometry) +
           ogmct_coarse_bytes(resolution.source) / 2 +
           (patterns > 2 ? 2 : 1) *
               ogmct_max(ogmct_projector_bytes(&geometry, OGMCT_DIRECT, 1),
                         ogmct_projector_bytes(&geometry, faster_kind(&geometry), 1));
}

bool ogmct_reproject(ogmct_reprojection *fit, ogmct_resolution resolution,
                     const ogmct_instrument *instrument, const ogmct_kernel *kernel,
                     size_t most_steps, ogmct_error *error)
{
    if (!ogmct_straighten(fit, resolution, instrument, error))
        return false;
    overflow cut = find_overflow(fit);
    fit->is_cut = cut.sideways || (cut.endways && fit->geometry.axis_tilt != 0);
    plan_grid(&fit->geometry, cut);
    if (!allocate(fit, kernel, error))
        return false;
    ogmct_copy_floats(fit->residual, fit->data, fit->size);
    ogmct_remove_projections(fit, fit->residual, NULL, most_steps);
    return true;
}

void ogmct_reprojection_release(ogmct_reprojection *fit)
{
    void *arrays[] = {fit->data, fit->residual,      fit->image,    fit->view_sums, fit->mask,
                      fit->move, fit->filtered_move, fit->filtered, fit->gradient,  fit->direction};
    for (size_t i = 0; i < OGMCT_COUNT(arrays); i++)
        free(arrays[i]);
    ogmct_placed_views_release(&fit->views);
    ogmct_projector_destroy(fit->projector);
    ogmct_ramp_destroy(fit->ramp);
}

bool ogmct_reprojection_shift(ogmct_reprojection *fit, const ogmct_instrument *instrument,
                              ogmct_error *error)
{
    ogmct_placed_views views;
    ogmct_add_scaled(fit->size, fit->residual, -1, fit->data);
    bool is_straightened =
        ogmct_place_views(instrument, fit->resolution.source->binning.view_step, &views, error) &&
        fill_data(fit, instrument, &views.geometry, error);
    ogmct_add_scaled(fit->size, fit->residual, 1, fit->data);
    ogmct_placed_views_release(&views);
    return is_straightened;
}

bool ogmct_project_from(const ogmct_reprojection *fit, const ogmct_instrument *instrument,
                        float *projections, ogmct_error *error)
{
    ogmct_placed_views views;
    ogmct_geometry other; /* which the projector borrows */
    ogmct_projector *projector = NULL;
    if (ogmct_place_views(instrument, fit->resolution.source->binning.view_step, &views, error)) {
        other = ogmct_resolution_geometry(fit->resolution, &views.geometry);
        ogmct_set_square(&other, fit->geometry.width);
        other.pixel = fit->geometry.pixel;
        other.is_masked = fit->geometry.is_masked;
        other.slices = fit->geometry.slices;
        /* The image keeps its place on the detector, so that only what it cannot follow changes. */
        other.center_slice = fit->geometry.center_slice +
                             (other.center_row - fit->geometry.center_row) * other.row_pitch /
                                 ogmct_magnification(&other) / other.pixel;
        projector = ogmct_projector_create_of_kind(&other, fit->kernel, faster_kind(&other), error);
    }
    if (projector)
        ogmct_project(projector, fit->image, projections);
    ogmct_projector_destroy(projector);
    ogmct_placed_views_release(&views);
    return projector != NULL;
}
