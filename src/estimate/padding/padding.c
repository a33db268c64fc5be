#include "estimate/padding/padding.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/padding/quick_fit.h"
#include "estimate/sample.h"
#include "geometry/visibility.h"
#include "operators/fbp/redundancy.h"
#include "operators/kernel_choice.h"
#include "operators/limits.h"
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
/* The widest grid that is tried, over the detector's field, and how closely the least is found. */
#define WIDEST 4
#define CLOSELY 1.06
/* A grid explains the scan if its misfit is within this factor of the freest grid's, apart from
 * this part of the data. */
#define AS_GOOD 1.15
#define HARMLESS_MISFIT 0.002
/* A margin is enough anyway below the misfit that coarse pixels leave. Around a wide object, more
 * would absorb any fault and lower the level, so it must do much better than the guess. */
#define COARSE_MISFIT 0.008
#define WIDE_MISFIT 0.02

/* What a mask may leave unexplained, as parts of the data's norm: in the rays that miss it, and in
 * the fits within it and within a slab. */
typedef struct {
    double shadow, mask, slab;
} leniency;

/* Where directions are missing, a free image explains any fault, and is of little use. */
static const leniency strict = {0.003, HARMLESS_MISFIT, HARMLESS_MISFIT},
                      lenient = {0.015, 0.03, 0.08};

typedef struct {
    ogmct_error *error;
    const ogmct_calibration_options *options;
    const ogmct_measurements *sample;
    const ogmct_shadow *shadow;
    const ogmct_geometry *kept;
    size_t least, most; /* of the margin */
    ogmct_coarse_fit coarse;
    bool misses_directions;
    double best; /* misfit, with the most margin */
    double missed,
        shaded; /* sums of y² in the shadow: of the rays that miss the mask, and of all */
} search;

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
    double half = (double)geometry->size / 2, wanted = reach / geometry->pixel;
    if (wanted <= covered * half + ogmct_max(HARMLESS_PIXELS, HARMLESS_PART * covered * half))
        return 0;
    /* The grid's corners must stay clear of the source. */
    double room = geometry->beam == OGMCT_PARALLEL
                      ? INFINITY
                      : 0.7 * geometry->source_origin / geometry->pixel;
    return (size_t)ogmct_clamp(ogmct_min(wanted + HARMLESS_PIXELS, room) - half, 0, 1 << 20);
}

static size_t widest_margin(const ogmct_geometry *geometry)
{
    return margin_for(
        geometry,
        WIDEST * ogmct_max(ogmct_radius_seen(geometry, false), ogmct_radius_seen(geometry, true)),
        1);
}

/* The shadow leaves open whether an object lies in a square image's corners, and how far off one is
 * that leaves the detector. But that is beyond the field, by more than a coarse fit may show. */
static void bracket_margin(search *work)
{
    const ogmct_geometry *kept = work->kept;
    const ogmct_shadow_side *sides = work->shadow->sides;
    double reach = ogmct_max(sides[0].reach, sides[1].reach),
           sure = ogmct_max(ogmct_min(sides[0].reach, sides[0].seen),
                            ogmct_min(sides[1].reach, sides[1].seen));
    work->least = is_wide(work->shadow)
                      ? margin_for(kept, ROOM_FOR_A_GUESS * reach, 1)
                      : margin_for(kept, (is_cut(work->shadow) ? ROOM_FOR_A_GUESS : 1) * sure,
                                   kept->is_masked ? 1 : sqrt(2));
    work->most = is_crossed(work->shadow) ? widest_margin(kept) : margin_for(kept, reach, 1);
}

static bool fits_mask(const ogmct_geometry *geometry, const float *slice)
{
    for (size_t row = 0; row < geometry->size; row++) {
        const float *pixels = slice + row * geometry->size;
        for (size_t i = 0; i < ogmct_support(geometry, row).begin; i++)
            if (pixels[i] != 0 || pixels[geometry->size - 1 - i] != 0)
                return false;
    }
    return true;
}

/* A simulation needs no guess from the shadow if its phantom lies within the image and its mask. */
bool ogmct_find_phantom_inside(ogmct_context *context, const ogmct_loader *loader, bool *is_inside)
{
    const ogmct_geometry *geometry = &loader->layout.geometry;
    *is_inside = !ogmct_is_measured(loader->scan) &&
                 loader->scan->phantom.width <= (double)geometry->size * geometry->pixel;
    if (!*is_inside || !geometry->is_masked)
        return true;
    ogmct_selection slices = ogmct_sample_of(
        ogmct_shapes_vary_along_z(&loader->scan->phantom.shapes) ? ogmct_slice_count(geometry) : 1);
    float *slice = ogmct_allocate(ogmct_pixel_count(geometry), sizeof *slice, context->error);
    bool is_drawn = slice != NULL;
    for (size_t i = 0; is_drawn && *is_inside && i < slices.count; i++) {
        size_t index = ogmct_selected(slices, i);
        is_drawn = ogmct_phantom_draw(&loader->scan->phantom, &loader->layout,
                                      (ogmct_range){index, index + 1}, slice, context->error);
        *is_inside = fits_mask(geometry, slice);
    }
    free(slice);
    return is_drawn;
}

/* A helix's plane comes from every row, so its rays climb as far as the detector's ends do. */
static ogmct_range slices_of_sample(const search *work, size_t index)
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
static bool read_seen_mask(const search *work, ogmct_slice_reader *mask, size_t index, float *seen)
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
static void add_shadow(search *work, size_t row, const float *lengths)
{
    size_t rays = ogmct_ray_count(&work->sample->geometry);
    const float *y = work->sample->data + row * rays, *weights = work->sample->weights + row * rays;
    for (size_t i = 0; i < rays; i++) {
        double square = y[i] > work->shadow->faintest ? (double)weights[i] * y[i] * y[i] : 0;
        work->shaded += square;
        work->missed += lengths[i] < 0.01 * work->kept->pixel ? square : 0;
    }
}

static ogmct_geometry one_slice(ogmct_geometry geometry)
{
    geometry = ogmct_in_plane(geometry);
    geometry.rows = 1;
    return geometry;
}

/* A cut of a pixel or two is lost on the coarse grid, so the rays are followed at full size. */
static bool survey_mask(search *work)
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

static bool start_search(search *work)
{
    const ogmct_kernel *kernel = ogmct_choose_kernel(work->error);
    return kernel && ogmct_misses_directions(work->kept, &work->misses_directions, work->error) &&
           ogmct_coarsen(work->sample, work->kept, kernel, &work->coarse, work->error) &&
           (!work->options->mask.locator || survey_mask(work));
}

static bool is_as_good(const search *work, double misfit, double harmless)
{
    return misfit <= hypot(AS_GOOD * work->best, harmless);
}

static const leniency *leniency_of(const search *work)
{
    return work->misses_directions ? &lenient : &strict;
}

/* A wide object would fit, too, as a halo on the rim of a mask that ends with the image. */
static bool is_ruled_out(const search *work, ogmct_support_kind support)
{
    bool meets_rim = false, is_slab = false;
    for (size_t row = 0; row < work->coarse.rows.geometry.rows; row++) {
        meets_rim |= work->coarse.outlines[row].meets_rim;
        is_slab |= isfinite(work->coarse.outlines[row].faces[0]);
    }
    if (support == OGMCT_SUPPORT_MASK)
        return work->missed > pow(leniency_of(work)->shadow, 2) * work->shaded ||
               (meets_rim && is_wide(work->shadow) && work->least > 0);
    return work->most == 0 ||
           (support == OGMCT_SUPPORT_SLAB ? !is_slab : !is_crossed(work->shadow));
}

/* The tightest that explains the scan. `best` becomes that support's. */
static bool find_support(search *work, ogmct_support_kind *support)
{
    const struct {
        ogmct_support_kind support;
        size_t margin;
        double harmless;
    } trials[] = {{OGMCT_SUPPORT_MASK, 0, leniency_of(work)->mask},
                  {OGMCT_SUPPORT_SLAB, work->most, leniency_of(work)->slab},
                  {OGMCT_SUPPORT_RIG, work->most, HARMLESS_MISFIT}};
    *support = OGMCT_SUPPORT_ALL;
    if (!ogmct_coarse_misfit(&work->coarse, *support, work->most, &work->best, work->error))
        return false;
    for (size_t i = 0; i < OGMCT_COUNT(trials) && *support == OGMCT_SUPPORT_ALL; i++) {
        double misfit = INFINITY;
        if (!is_ruled_out(work, trials[i].support) &&
            !ogmct_coarse_misfit(&work->coarse, trials[i].support, trials[i].margin, &misfit,
                                 work->error))
            return false;
        if (is_as_good(work, misfit, trials[i].harmless)) {
            *support = trials[i].support;
            work->best = misfit;
        }
    }
    return true;
}

/* What even the widest grid leaves is hardening, scatter or another fault. Any grid absorbs some of
 * that: the square of the rest falls about as its side grows. This is what a narrower one has more,
 * with nothing beyond it. */
static double fault_left(const search *work, size_t margin)
{
    double half = (double)work->kept->size / 2,
           wider = (half + (double)work->most) / (half + (double)margin);
    return AS_GOOD * sqrt(ogmct_max(work->best * work->best - COARSE_MISFIT * COARSE_MISFIT, 0) *
                          (wider - 1));
}

/* Bisects the grid's side. The least comes first, since it is the cheapest and often enough. */
static bool find_margin(const search *work, ogmct_support_kind support, size_t *margin)
{
    double half = (double)work->kept->size / 2;
    double enough =
        is_wide(work->shadow) && support != OGMCT_SUPPORT_SLAB ? WIDE_MISFIT : COARSE_MISFIT;
    size_t low = work->least, next = low;
    for (*margin = work->most; next < *margin;) {
        double misfit;
        if (!ogmct_coarse_misfit(&work->coarse, support, next, &misfit, work->error))
            return false;
        double harmless = hypot(HARMLESS_MISFIT, fault_left(work, next));
        *(misfit <= enough || is_as_good(work, misfit, harmless) ? margin : &low) = next;
        double narrow = half + (double)low, wide = half + (double)*margin;
        next = wide > CLOSELY * narrow ? (size_t)(sqrt(narrow * wide) - half) + 1 : *margin;
    }
    return true;
}

static bool explain_support(ogmct_context *context, const search *work, ogmct_support_kind support)
{
    if (support == OGMCT_SUPPORT_SLAB)
        return ogmct_note(context, "image.mask is a slab that goes on beyond the image");
    return support == OGMCT_SUPPORT_MASK ||
           ogmct_tell(context, work->misses_directions ? OGMCT_EVENT_WARNING : OGMCT_EVENT_NOTE,
                      "image.mask leaves out something that the rays pass through, so %s is solved "
                      "for too, and masked afterwards%s",
                      support == OGMCT_SUPPORT_RIG ? "what lies outside the image" : "the rest",
                      work->misses_directions ? "; the mask then makes up less for missing views"
                                              : "");
}

/* With a margin of 0 given, the user wants nothing more solved for. */
static bool settle_support(ogmct_context *context, search *work, ogmct_grid *grid)
{
    ogmct_support_kind needed;
    if (!find_support(work, &needed))
        return false;
    if (grid->support == OGMCT_SUPPORT_AUTO)
        grid->support = work->options->margin == 0 ? OGMCT_SUPPORT_MASK : needed;
    return grid->support == needed || needed == OGMCT_SUPPORT_MASK
               ? explain_support(context, work, needed)
               : ogmct_warn(context,
                            "image.mask leaves out part of the object, which spoils the rest; set "
                            "image.support and image.margin to auto, or crop with image.region");
}

static bool choose(ogmct_context *context, search *work, ogmct_grid *grid)
{
    bool checks_mask = work->options->mask.locator && !ogmct_goes_beyond_mask(grid->support);
    grid->margin = work->least;
    if (!checks_mask && work->most <= work->least)
        return true;
    if (!start_search(work) ||
        !(checks_mask ? settle_support(context, work, grid)
                      : ogmct_coarse_misfit(&work->coarse, grid->support, work->most, &work->best,
                                            work->error)))
        return false;
    if (!checks_mask || ogmct_goes_beyond_mask(grid->support))
        return find_margin(work, grid->support, &grid->margin);
    grid->margin = isnan(work->options->margin) ? 0 : grid->margin;
    return true;
}

static bool check_margin(const ogmct_geometry *kept, size_t margin, ogmct_error *error)
{
    ogmct_geometry solved = *kept;
    solved.size += 2 * margin;
    return margin == 0 || ogmct_check_geometry(&solved, error) ||
           ogmct_blame(error, "image.margin");
}

static const char *reason_for_margin(const ogmct_shadow *shadow)
{
    return is_wide(shadow)      ? "the object is wider than the detector (or air does not read 0: "
                                  "see prepare.air)"
           : is_crossed(shadow) ? "something beyond the detector's field crosses the rays"
                                : "the object is wider than the image";
}

bool ogmct_settle_margin(ogmct_context *context, const ogmct_calibration_options *options,
                         const ogmct_loader *loader, const ogmct_measurements *sample,
                         const ogmct_shadow *shadow, ogmct_grid *grid)
{
    search work = {context->error, options, sample, shadow, &grid->kept};
    bool is_inside = false, is_automatic = isnan(options->margin);
    if (is_automatic && !ogmct_find_phantom_inside(context, loader, &is_inside))
        return false;
    if (!is_automatic)
        work.least = work.most = (size_t)options->margin;
    else if (!is_inside)
        bracket_margin(&work);
    grid->support = options->support;
    bool is_chosen =
        check_margin(&grid->kept, work.least, context->error) && choose(context, &work, grid);
    ogmct_coarse_fit_release(&work.coarse);
    return is_chosen && check_margin(&grid->kept, grid->margin, context->error) &&
           (!is_automatic || grid->margin == 0 ||
            ogmct_note(context, "%s, so the grid has a margin of %zu pixels",
                       reason_for_margin(shadow), grid->margin));
}

double ogmct_margin_bytes(const ogmct_calibration_options *options, const ogmct_geometry *kept)
{
    ogmct_geometry slice = one_slice(*kept);
    bool has_mask = options->mask.locator, is_automatic = isnan(options->margin);
    if (!has_mask && !is_automatic)
        return 0;
    double survey = 2 * ogmct_image_bytes(&slice) + ogmct_data_bytes(&slice) +
                    ogmct_projector_bytes(&slice, OGMCT_DIRECT, 1);
    return (has_mask ? survey : 0) +
           ogmct_coarse_fit_bytes(kept, has_mask,
                                  is_automatic ? widest_margin(kept) : (size_t)options->margin);
}
