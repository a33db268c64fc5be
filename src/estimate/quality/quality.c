#include "estimate/quality/quality.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/quality/noise_replica.h"
#include "estimate/quality/ring_correlation.h"
#include "estimate/quality/view_order.h"
#include "geometry/visibility.h"

#include <stdlib.h>
#include <string.h>

/* The spot's full width at half its height, in pixels or the detector's bins, whichever are wider.
 */
#define SPOT_WIDTH 3
#define WIDTH_PER_DEVIATION 2.3548
/* Rose's criterion: a feature is seen if it stands so many deviations above the noise. */
#define ROSE 5
enum { FEWEST_VIEWS = 8, NARROWEST = 24 };
/* The noise is propagated from about so many views, and is sampled at SITES × SITES places. */
enum { AMPLE_VIEWS = 48, SITES = 96 };

/* The middle slice, and the solved rows and views that see it. */
typedef struct {
    ogmct_range rows, views;
    ogmct_geometry geometry;
} middle_slice;

typedef struct {
    const ogmct_calibration *calibration;
    const ogmct_geometry *geometry;
    const float *data;
    size_t stride; /* from one row to the next, in views */
    ogmct_error *error;
    ogmct_ranked *order; /* of the views */
    float *image;        /* two of them */
    float *spot;         /* along one axis; it adds up to 1 */
    size_t *sites, site_count;
} survey;

/* The views of a stack's part that is nearest to a slice. */
static ogmct_range nearest_part(const ogmct_geometry *stack, size_t slice)
{
    double z = ogmct_slice_height(stack, (double)slice);
    size_t nearest = 0;
    for (size_t view = 1; view < stack->views; view++)
        if (fabs(stack->lifts[view] - z) < fabs(stack->lifts[nearest] - z))
            nearest = view;
    return ogmct_part_from(stack, nearest);
}

static middle_slice choose_slice(const ogmct_grid *grid)
{
    const ogmct_geometry *solved = &grid->solved;
    size_t middle = grid->overhang.before + ogmct_slice_count(&grid->kept) / 2;
    ogmct_range slices = {middle, middle + 1},
                views = solved->lifts             ? nearest_part(solved, middle)
                        : ogmct_is_circle(solved) ? (ogmct_range){0, solved->views}
                                                  : ogmct_visibility_of(solved, slices).views;
    ogmct_geometry scan =
        solved->lifts ? ogmct_circle_of(solved, views) : ogmct_select_views(*solved, views);
    middle_slice chosen = {ogmct_rows_seeing(&scan, slices), views};
    chosen.geometry = ogmct_geometry_part(&scan, slices, chosen.rows);
    const ogmct_geometry *shown = grid->coarsening ? solved : &grid->kept;
    chosen.geometry = ogmct_with_slices_of(chosen.geometry, shown);
    chosen.geometry.width = chosen.geometry.height = ogmct_min_size(shown->width, shown->height);
    chosen.geometry.is_masked = true;
    return chosen;
}

/* The detector's pitch at the axis, in pixels. */
static double bin_of(const ogmct_geometry *geometry)
{
    return geometry->pitch / ogmct_magnification(geometry) / geometry->pixel;
}

/* In pixels, as is how far the spot reaches from its centre. */
static double spot_deviation(const ogmct_geometry *geometry)
{
    return SPOT_WIDTH * ogmct_max(bin_of(geometry), 1) / WIDTH_PER_DEVIATION;
}

static size_t spot_reach(const ogmct_geometry *geometry)
{
    return (size_t)ceil(3 * spot_deviation(geometry));
}

/* On other orbits FBP has no single slice, or needs more of a view than its angle. */
static bool is_measurable(const ogmct_geometry *geometry)
{
    double bin = bin_of(geometry),
           across = ogmct_min((double)geometry->width, (double)geometry->columns * bin);
    return (ogmct_is_circle(geometry) || ogmct_orbit_of(geometry) == OGMCT_HELIX) &&
           across >= NARROWEST * ogmct_max(bin, 1);
}

/* A cone's Fourier projector gains nothing on one slice. */
static ogmct_projector_kind kind_of(const ogmct_calibration *calibration)
{
    return ogmct_crosses_slices(&calibration->grid.solved) ? OGMCT_DIRECT
                                                           : ogmct_projector_kind_for(calibration);
}

static ogmct_fbp_options plain_ramp(const ogmct_calibration *calibration, ogmct_projector_kind kind)
{
    return (ogmct_fbp_options){OGMCT_RAMP, calibration->grid.cut_radius, .projector = kind};
}

/* Of a selection of the ordered views. */
static bool take_fbp(const survey *work, ogmct_projector_kind kind, ogmct_selection ranks,
                     const float *sinograms, float *image)
{
    ogmct_geometry part = *work->geometry;
    double *angles = ogmct_allocate(ranks.count, sizeof *angles, work->error);
    if (!angles)
        return false;
    for (size_t i = 0; i < ranks.count; i++)
        angles[i] = part.angles[work->order[ogmct_selected(ranks, i)].index];
    part.angles = angles;
    part.views = ranks.count;
    ogmct_projector *projector =
        ogmct_projector_create_of_kind(&part, work->calibration->kernel, kind, work->error);
    bool is_done = projector && ogmct_fbp(projector, plain_ramp(work->calibration, kind), sinograms,
                                          image, work->error);
    ogmct_projector_destroy(projector);
    free(angles);
    return is_done;
}

static float *new_sinograms(const survey *work, ogmct_selection ranks)
{
    return ogmct_allocate(work->geometry->rows * ranks.count,
                          work->geometry->columns * sizeof(float), work->error);
}

static bool reconstruct_half(const survey *work, ogmct_selection ranks, float *image)
{
    size_t columns = work->geometry->columns;
    float *half = new_sinograms(work, ranks);
    for (size_t line = 0; half && line < work->geometry->rows * ranks.count; line++) {
        size_t view = work->order[ogmct_selected(ranks, line % ranks.count)].index;
        memcpy(half + line * columns,
               work->data + (line / ranks.count * work->stride + view) * columns,
               columns * sizeof *half);
    }
    bool is_done = half && take_fbp(work, kind_of(work->calibration), ranks, half, image);
    free(half);
    return is_done;
}

static void draw_spot(const survey *work)
{
    size_t reach = spot_reach(work->geometry);
    double deviation = spot_deviation(work->geometry);
    for (size_t i = 0; i <= 2 * reach; i++)
        work->spot[i] = (float)(exp(-pow(((double)i - (double)reach) / deviation, 2) / 2) /
                                (deviation * sqrt(2 * OGMCT_PI)));
}

/* The matched filter: the image's mean around a pixel, weighted by the spot. */
static double match_spot(const survey *work, size_t pixel)
{
    size_t size = work->geometry->width, reach = spot_reach(work->geometry);
    const float *corner = work->image + pixel - reach * (size + 1);
    double sum = 0;
    for (size_t row = 0; row <= 2 * reach; row++)
        for (size_t column = 0; column <= 2 * reach; column++)
            sum += work->spot[row] * work->spot[column] * corner[row * size + column];
    return sum;
}

/* Spreads them over what is both in the image's disc and in the field of view. */
static void place_sites(survey *work)
{
    const ogmct_geometry *geometry = work->geometry;
    size_t size = geometry->width;
    double middle = ((double)size - 1) / 2, reach = (double)spot_reach(geometry),
           field = ogmct_field_radius(geometry) / geometry->pixel - reach,
           aside = hypot(geometry->middle_x, geometry->middle_y) / geometry->pixel,
           radius = ogmct_min(middle - reach, field + aside);
    size_t first = (size_t)ceil(middle - radius), step = (size_t)(2 * radius) / SITES + 1;
    for (size_t row = first; row < size - first; row += step)
        for (size_t column = first; column < size - first; column += step)
            if (hypot((double)row - middle, (double)column - middle) <= radius &&
                hypot((double)row - ogmct_axis_row(geometry),
                      (double)column - ogmct_axis_column(geometry)) <= field)
                work->sites[work->site_count++] = row * size + column;
}

/* Air has less noise than the object, so only the sites that are denser than the mean count. */
static void keep_to_object(survey *work)
{
    size_t count = work->site_count;
    double mean = 0;
    for (size_t i = 0; i < count; i++)
        mean += work->image[work->sites[i]] / (double)count;
    work->site_count = 0;
    for (size_t i = 0; i < count; i++)
        if (match_spot(work, work->sites[i]) > mean)
            work->sites[work->site_count++] = work->sites[i];
}

static bool measure_resolution(const survey *work, ogmct_quality *quality)
{
    const ogmct_geometry *geometry = work->geometry;
    size_t even = ogmct_split_views(geometry, work->order);
    float *other = work->image + ogmct_pixel_count(geometry);
    double band;
    if (!reconstruct_half(work, (ogmct_selection){0, even, 1}, work->image) ||
        !reconstruct_half(work, (ogmct_selection){even, geometry->views - even, 1}, other) ||
        !ogmct_find_correlated_band(geometry->width, work->image, other,
                                    0.5 / ogmct_max(bin_of(geometry), 1), &band, work->error))
        return false;
    quality->resolution = band > 0 ? geometry->pixel / (2 * band) : NAN;
    return true;
}

/* What the matched filter gives for a spot of height 1. A bin blurs that when it is measured, and a
 * bin and a pixel when it is back projected. */
static double spot_response(const survey *work)
{
    double variance = pow(spot_deviation(work->geometry), 2),
           blur = (2 * pow(bin_of(work->geometry), 2) + 1) / 12;
    return ogmct_part_seen(work->geometry, work->order) * variance / (2 * variance + blur);
}

/* Overwrites the image with noise, which is `*gain` times as strong in the FBP of all views. */
static bool image_noise(const survey *work, double *gain, double *excess)
{
    const ogmct_geometry *geometry = work->geometry;
    size_t step = ogmct_pieces(geometry->views, AMPLE_VIEWS);
    ogmct_selection ranks = {0, ogmct_pieces(geometry->views, step), step};
    ogmct_ordered_sinograms measured = {geometry, work->data, work->stride, work->order};
    ogmct_sort_along_orbit(geometry, work->order);
    *gain = sqrt((double)ranks.count / (double)geometry->views);
    float *replica = new_sinograms(work, ranks);
    bool is_done = replica &&
                   ogmct_replicate_noise(measured, step, spot_deviation(geometry) * geometry->pixel,
                                         replica, excess, work->error) &&
                   take_fbp(work, OGMCT_DIRECT, ranks, replica, work->image);
    free(replica);
    return is_done;
}

/* The image shows the object at first. */
static bool measure_noise(survey *work, ogmct_quality *quality)
{
    draw_spot(work);
    place_sites(work);
    keep_to_object(work);
    double gain, excess;
    if (!image_noise(work, &gain, &excess))
        return false;
    ogmct_moments pixels = {0}, matches = {0};
    for (size_t i = 0; i < work->site_count; i++) {
        ogmct_add_value(&pixels, gain * work->image[work->sites[i]]);
        ogmct_add_value(&matches, gain * excess * match_spot(work, work->sites[i]));
    }
    quality->noise = sqrt(pixels.squares / pixels.count);
    quality->least_contrast = ROSE * sqrt(matches.squares / matches.count) / spot_response(work);
    quality->spot_width =
        WIDTH_PER_DEVIATION * spot_deviation(work->geometry) * work->geometry->pixel;
    return true;
}

static bool measure(const ogmct_calibration *calibration, const middle_slice *slice,
                    ogmct_held_rows held, ogmct_quality *quality, ogmct_error *error)
{
    const ogmct_geometry *geometry = &slice->geometry;
    size_t stride = ogmct_length(held.views),
           line = (slice->rows.begin - held.rows.begin) * stride + slice->views.begin -
                  held.views.begin;
    survey work = {calibration,
                   geometry,
                   held.data + line * geometry->columns,
                   stride,
                   error,
                   ogmct_allocate(geometry->views, sizeof *work.order, error),
                   ogmct_allocate(ogmct_pixel_count(geometry), 2 * sizeof *work.image, error),
                   ogmct_allocate(2 * spot_reach(geometry) + 1, sizeof *work.spot, error),
                   ogmct_allocate((size_t)SITES * SITES, sizeof *work.sites, error)};
    bool is_done = work.order && work.image && work.spot && work.sites &&
                   (ogmct_sort_along_orbit(geometry, work.order) < FEWEST_VIEWS ||
                    (measure_resolution(&work, quality) && measure_noise(&work, quality)));
    free(work.order);
    free(work.image);
    free(work.spot);
    free(work.sites);
    return is_done;
}

static bool holds(ogmct_held_rows held, const middle_slice *slice)
{
    return ogmct_length(ogmct_intersect(held.rows, slice->rows)) == ogmct_length(slice->rows) &&
           ogmct_length(ogmct_intersect(held.views, slice->views)) == ogmct_length(slice->views);
}

static bool load_and_measure(ogmct_context *context, const ogmct_calibration *calibration,
                             const middle_slice *slice, ogmct_quality *quality)
{
    const ogmct_geometry *part = &slice->geometry;
    ogmct_selection rows = {calibration->grid.first_row + slice->rows.begin, part->rows, 1};
    ogmct_range views = {part->first_view, part->first_view + part->views};
    ogmct_measurements loaded;
    bool is_done =
        ogmct_load_part(context, &calibration->loader, rows, views, &loaded) &&
        measure(calibration, slice, (ogmct_held_rows){slice->rows, slice->views, loaded.data},
                quality, context->error);
    ogmct_measurements_release(&loaded);
    return is_done;
}

bool ogmct_measure_quality(ogmct_context *context, const ogmct_calibration *calibration,
                           ogmct_held_rows held, ogmct_quality *quality)
{
    middle_slice slice = choose_slice(&calibration->grid);
    *quality = OGMCT_UNKNOWN_QUALITY;
    return !is_measurable(&slice.geometry) ||
           (holds(held, &slice) ? measure(calibration, &slice, held, quality, context->error)
                                : load_and_measure(context, calibration, &slice, quality));
}

double ogmct_quality_bytes(const ogmct_calibration *calibration, ogmct_held_rows held)
{
    middle_slice slice = choose_slice(&calibration->grid);
    const ogmct_geometry *whole = &slice.geometry;
    if (!is_measurable(whole))
        return 0;
    ogmct_projector_kind kind = kind_of(calibration);
    size_t most = whole->views <= AMPLE_VIEWS ? whole->views : ogmct_pieces(whole->views, 2);
    ogmct_geometry part = ogmct_select_views(*whole, (ogmct_range){0, most});
    double fbp = ogmct_data_bytes(&part) + ogmct_fbp_bytes(&part, plain_ramp(calibration, kind)) +
                 ogmct_max(ogmct_projector_bytes(&part, kind, 1),
                           ogmct_projector_bytes(&part, OGMCT_DIRECT, 1)),
           working = 2 * ogmct_image_bytes(whole) +
                     ogmct_max(fbp, ogmct_ring_correlation_bytes(whole->width));
    return holds(held, &slice)
               ? working
               : ogmct_max(2 * ogmct_data_bytes(whole) + working,
                           ogmct_part_bytes(&calibration->loader, whole->rows, whole->views));
}
