#include "estimate/padding/planar.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/padding/coarse_planes.h"
#include "estimate/sample.h"
#include "geometry/visibility.h"
#include "operators/fbp/redundancy.h"
#include "operators/kernel_choice.h"
#include "operators/projector.h"

#include <stdlib.h>
#include <string.h>

/* An object may stick out of the image by this many pixels, or by this part, before that matters.
 */
#define HARMLESS_PIXELS 2
#define HARMLESS_PART 0.01
#define ROOM_FOR_A_GUESS 1.15
/* The data say little of how far an object goes whose shadow is cut in more than this part of the
 * views. */
#define MOSTLY 0.75
/* The widest grid that is tried, over the detector's field. */
#define WIDEST 4

/* The misfit that coarse pixels leave. Around a wide object, more margin would absorb any fault and
 * bias the mean, so there it must remove more. */
#define COARSE_MISFIT 0.008
#define WIDE_MISFIT 0.02

/* What a mask may leave unexplained, as parts of the data's norm: in the rays that miss it, and in
 * the fits within it and within a slab. */
typedef struct {
    double shadow, mask, slab;
} leniency;

/* Where directions are missing, a free image explains any fault, and is of little use. */
static const leniency strict = {0.003, OGMCT_HARMLESS_MISFIT, OGMCT_HARMLESS_MISFIT},
                      lenient = {0.015, 0.03, 0.08};

typedef struct {
    ogmct_error *error;
    const ogmct_calibration_options *options;
    const ogmct_measurements *sample;
    const ogmct_shadow *shadow;
    const ogmct_geometry *kept;
    ogmct_coarse_planes coarse;
    /* Sums of y² in the shadow: of the rays that miss the mask, and of all. */
    double missed, shaded;
} planar_scan;

static bool is_wide(const ogmct_shadow *shadow)
{
    return shadow->sides[0].cut_share > MOSTLY || shadow->sides[1].cut_share > MOSTLY;
}

static bool is_cut(const ogmct_shadow *shadow)
{
    return shadow->sides[0].is_cut || shadow->sides[1].is_cut;
}

static bool is_crossed(const ogmct_shadow *shadow)
{
    return shadow->sides[0].is_crossed || shadow->sides[1].is_crossed || is_cut(shadow);
}

/* For an object that reaches so far, where the image holds one that reaches `covered` halves. */
static size_t margin_for(const ogmct_geometry *geometry, double reach, double covered)
{
    double half = (double)ogmct_enclosing_square(*geometry).width / 2,
           wanted = reach / geometry->pixel;
    if (wanted <= covered * half + ogmct_max(HARMLESS_PIXELS, HARMLESS_PART * covered * half))
        return 0;
    double room = ogmct_widest_half_side(geometry) / geometry->pixel;
    return (size_t)ogmct_clamp(ogmct_min(wanted + HARMLESS_PIXELS, room) - half, 0, 1 << 20);
}

static size_t widest_margin(const ogmct_geometry *geometry)
{
    return margin_for(geometry, WIDEST * ogmct_field_radius(geometry), 1);
}

/* The shadow leaves open whether an object lies in a square image's corners, and how far off one is
 * that leaves the detector. But that is beyond the field, by more than a coarse fit may show. */
static void bracket_margin(const planar_scan *work, ogmct_padding_problem *problem)
{
    const ogmct_geometry *kept = work->kept;
    const ogmct_shadow_side *sides = work->shadow->sides;
    double reach = ogmct_max(sides[0].reach, sides[1].reach),
           sure = ogmct_max(ogmct_min(sides[0].reach, sides[0].seen),
                            ogmct_min(sides[1].reach, sides[1].seen));
    problem->least.margin =
        is_wide(work->shadow)
            ? margin_for(kept, ROOM_FOR_A_GUESS * reach, 1)
            : margin_for(kept, (is_cut(work->shadow) ? ROOM_FOR_A_GUESS : 1) * sure,
                         ogmct_enclosing_square(*kept).is_masked ? 1 : sqrt(2));
    problem->most.margin =
        is_crossed(work->shadow) ? widest_margin(kept) : margin_for(kept, reach, 1);
}

/* A helix's plane comes from every row, so its rays climb as far as the detector's ends do. */
static ogmct_range slices_of_sample(const planar_scan *work, size_t index)
{
    const ogmct_geometry *kept = work->kept;
    if (ogmct_is_circle(kept)) {
        size_t row = ogmct_selected(ogmct_sample_of(kept->rows), index);
        return ogmct_slices_seen(kept, (ogmct_range){row, row + 1});
    }
    double middle = kept->center_slice +
                    ogmct_slice_height(&work->sample->geometry, (double)index) / kept->pixel,
           climb = kept->beam == OGMCT_PARALLEL
                       ? 0
                       : (double)kept->rows * kept->row_pitch / 2 / kept->source_detector,
           reach = 1 + climb * ogmct_corner_radius(kept) / kept->pixel,
           last = (double)kept->slices - 1;
    return (ogmct_range){(size_t)ogmct_clamp(middle - reach, 0, last),
                         1 + (size_t)ogmct_clamp(middle + reach + 1, 0, last)};
}

/* Overwrites `seen` with 1 wherever the mask has a pixel that a row of the sample may meet. */
static bool read_seen_mask(const planar_scan *work, ogmct_slice_reader *mask, size_t index,
                           float *seen)
{
    size_t pixels = ogmct_pixel_count(work->kept);
    ogmct_range slices = slices_of_sample(work, index);
    memset(seen, 0, pixels * sizeof *seen);
    for (size_t slice = slices.begin; slice < slices.end; slice++) {
        if (!ogmct_slice_reader_seek(mask, slice, work->error))
            return false;
        for (size_t j = 0; j < pixels; j++)
            seen[j] = mask->slice[j] != 0 ? 1 : seen[j];
    }
    return true;
}

/* `lengths` are those of a row's rays within the mask. */
static void add_shadow(planar_scan *work, size_t row, const float *lengths)
{
    size_t rays = ogmct_ray_count(&work->sample->geometry);
    const float *y = work->sample->data + row * rays, *weights = work->sample->weights + row * rays;
    for (size_t i = 0; i < rays; i++) {
        double square = y[i] > work->shadow->faintest ? (double)weights[i] * y[i] * y[i] : 0;
        work->shaded += square;
        work->missed += lengths[i] < OGMCT_GRAZING_LENGTH * work->kept->pixel ? square : 0;
    }
}

static ogmct_geometry one_slice(ogmct_geometry geometry)
{
    geometry = ogmct_in_plane(geometry);
    geometry.rows = 1;
    return geometry;
}

/* A cut of a pixel or two is lost on the coarse grid, so the rays are followed at full size. */
static bool survey_mask(planar_scan *work)
{
    ogmct_geometry slice = one_slice(*work->kept);
    slice.views = work->sample->geometry.views;
    slice.angles = work->sample->geometry.angles;
    ogmct_slice_reader mask = {0};
    float *seen = ogmct_allocate(ogmct_pixel_count(&slice), sizeof *seen, work->error),
          *lengths = ogmct_allocate(ogmct_ray_count(&slice), sizeof *lengths, work->error);
    ogmct_projector *projector = ogmct_projector_create(&slice, work->coarse.kernel, work->error);
    bool is_going =
        seen && lengths && projector &&
        ogmct_slice_reader_open(&mask, &work->options->mask, true, *work->kept, work->error);
    for (size_t row = 0; is_going && row < work->sample->geometry.rows; row++) {
        if (row == 0 || mask.file->frames > 1) {
            is_going = read_seen_mask(work, &mask, row, seen);
            ogmct_project(projector, seen, lengths);
        }
        add_shadow(work, row, lengths);
        is_going = is_going && ogmct_coarse_add_mask(&work->coarse, row, seen, work->error);
    }
    ogmct_slice_reader_close(&mask);
    ogmct_projector_destroy(projector);
    free(seen);
    free(lengths);
    return is_going;
}

static const char *reason_for_margin(const ogmct_shadow *shadow)
{
    return is_wide(shadow)      ? "the object is wider than the detector (or air does not read 0: "
                                  "see prepare.air)"
           : is_crossed(shadow) ? "something beyond the detector's field crosses the rays"
                                : "the object is wider than the image";
}

/* A wide object would fit, too, as a halo on the rim of a mask that ends with the image. */
static void list_supports(const planar_scan *work, ogmct_padding_problem *problem)
{
    const leniency *allowed = problem->misses_directions ? &lenient : &strict;
    bool meets_rim = false, is_slab = false, has_room = problem->most.margin > 0;
    for (size_t row = 0; row < work->coarse.rows.geometry.rows; row++) {
        meets_rim |= work->coarse.outlines[row].meets_rim;
        is_slab |= isfinite(work->coarse.outlines[row].faces[0]);
    }
    bool may_hold_all = work->missed <= pow(allowed->shadow, 2) * work->shaded &&
                        !(meets_rim && is_wide(work->shadow) && problem->least.margin > 0);
    problem->harmless[0] = may_hold_all ? allowed->mask : NAN;
    problem->harmless[1] = has_room && is_slab ? allowed->slab : NAN;
    problem->harmless[2] = has_room && is_crossed(work->shadow) ? OGMCT_HARMLESS_MISFIT : NAN;
}

static bool prepare(planar_scan *work, ogmct_padding_problem *problem)
{
    if (!ogmct_checks_mask(work->options) && problem->most.margin <= problem->least.margin)
        return true;
    const ogmct_kernel *kernel = ogmct_choose_kernel(work->error);
    if (!kernel || !ogmct_misses_directions(work->kept, &problem->misses_directions, work->error) ||
        !ogmct_coarsen(work->sample, work->kept, kernel, &work->coarse, work->error) ||
        (work->options->mask.locator && !survey_mask(work)))
        return false;
    list_supports(work, problem);
    return true;
}

static bool fit_padding(void *context, ogmct_padding padding, ogmct_quick_fit *fit)
{
    const planar_scan *work = context;
    return ogmct_fit_planes(&work->coarse, padding, fit, work->error);
}

bool ogmct_pad_planes(ogmct_context *context, const ogmct_calibration_options *options,
                      const ogmct_loader *loader, const ogmct_measurements *sample,
                      const ogmct_shadow *shadow, ogmct_grid *grid)
{
    planar_scan work = {context->error, options, sample, shadow, &grid->kept};
    ogmct_padding_problem problem = {&work, fit_padding, .coarse_misfit = COARSE_MISFIT,
                                     .wide_misfit = is_wide(shadow) ? WIDE_MISFIT : COARSE_MISFIT,
                                     .reason = reason_for_margin(shadow)};
    bool is_inside = false, is_automatic = isnan(options->margin);
    if (is_automatic && !ogmct_find_phantom_inside(context, loader, &is_inside))
        return false;
    if (!is_automatic)
        problem.least.margin = problem.most.margin = (size_t)options->margin;
    else if (!is_inside)
        bracket_margin(&work, &problem);
    bool is_found = prepare(&work, &problem) &&
                    ogmct_search_padding(context, options, &problem, grid, &(ogmct_quick_fit){0});
    ogmct_coarse_planes_release(&work.coarse);
    return is_found;
}

double ogmct_planar_padding_bytes(const ogmct_calibration_options *options,
                                  const ogmct_geometry *kept)
{
    ogmct_geometry slice = one_slice(*kept);
    bool has_mask = options->mask.locator, is_automatic = isnan(options->margin);
    if (!has_mask && !is_automatic)
        return 0;
    double survey = 2 * ogmct_image_bytes(&slice) + ogmct_data_bytes(&slice) +
                    ogmct_projector_bytes(&slice, OGMCT_DIRECT, 1);
    return (has_mask ? survey : 0) +
           ogmct_coarse_planes_bytes(kept, has_mask,
                                     is_automatic ? widest_margin(kept) : (size_t)options->margin);
}
