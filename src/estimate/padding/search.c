#include "estimate/padding/search.h"

#include "base/memory.h"
#include "estimate/sample.h"
#include "geometry/visibility.h"
#include "operators/limits.h"

#include <stdlib.h>

/* A grid explains the scan if its misfit is within this factor of the freest grid's. */
#define AS_GOOD 1.15

/* The bisection ends once the grid's side is known to within this factor. */
#define CLOSELY 1.06

/* Pad along z only if that removes this much misfit: extra slices can absorb errors in the data,
 * and bias a flat object's mean. */
#define FLAT_MISFIT 0.03

typedef struct {
    const ogmct_padding_problem *problem;
    ogmct_padding found;      /* the tightest so far that explains the scan */
    ogmct_quick_fit accepted; /* the fit of that; NaN until one is needed */
    double reference;         /* the misfit that others are held to; NaN likewise */
} padding_search;

static bool fit_reference(padding_search *work)
{
    if (isnan(work->reference) &&
        !work->problem->fit(work->problem->context, work->found, &work->accepted))
        return false;
    work->reference = isnan(work->reference) ? work->accepted.misfit : work->reference;
    return true;
}

/* What even the widest grid leaves is hardening, scatter or another fault. Any grid absorbs some of
 * that: the square of the rest falls about as its side grows. This is how much more a narrower one
 * leaves, with nothing beyond it. */
static double fault_left(const padding_search *work, double widening)
{
    return AS_GOOD *
           sqrt(ogmct_max(pow(work->reference, 2) - pow(work->problem->coarse_misfit, 2), 0) *
                (widening - 1));
}

/* When a padding counts as explaining the scan. */
typedef struct {
    double enough;   /* a misfit that does, whatever the freest grid's is */
    double harmless; /* or so much more than that one's */
    double widening; /* the side of the freest grid, over this one's; 1 to allow nothing for it */
} criterion;

/* Makes it the one found if it explains the scan. The freest grid is the slowest to fit, so it
 * waits until it is needed. */
static bool try_padding(padding_search *work, ogmct_padding padding, criterion by, bool *is_taken)
{
    ogmct_quick_fit fit;
    if (!work->problem->fit(work->problem->context, padding, &fit))
        return false;
    *is_taken = fit.misfit <= ogmct_max(by.enough, by.harmless);
    if (!*is_taken && !fit_reference(work))
        return false;
    *is_taken |= fit.misfit <= hypot(AS_GOOD * work->reference,
                                     hypot(by.harmless, fault_left(work, by.widening)));
    work->found = *is_taken ? padding : work->found;
    work->accepted = *is_taken ? fit : work->accepted;
    return true;
}

static bool tighten_support(padding_search *work)
{
    static const ogmct_support_kind kinds[] = {OGMCT_SUPPORT_MASK, OGMCT_SUPPORT_SLAB,
                                               OGMCT_SUPPORT_RIG};
    const ogmct_padding_problem *problem = work->problem;
    bool is_taken = false;
    for (size_t i = 0; i < OGMCT_COUNT(kinds) && !is_taken; i++) {
        ogmct_padding padding = {kinds[i], i == 0 ? 0 : problem->most.margin,
                                 problem->least.is_long};
        if (!isnan(problem->harmless[i]) &&
            !try_padding(work, padding, (criterion){0, problem->harmless[i], 1}, &is_taken))
            return false;
    }
    work->reference = is_taken ? work->accepted.misfit : work->reference;
    return true;
}

/* This comes before the margin, since an object under a tilted axis is usually flat. */
static bool tighten_length(padding_search *work)
{
    const ogmct_padding_problem *problem = work->problem;
    ogmct_padding flat = {work->found.support, work->found.margin},
                  tight = {flat.support, problem->least.margin};
    bool is_taken = !work->found.is_long || problem->least.is_long;
    if (!is_taken && tight.margin < flat.margin &&
        !try_padding(work, tight, (criterion){problem->coarse_misfit, OGMCT_HARMLESS_MISFIT, 1},
                     &is_taken))
        return false;
    if (is_taken)
        return true;
    if (!try_padding(work, flat, (criterion){0, FLAT_MISFIT, 1}, &is_taken))
        return false;
    work->reference = is_taken ? work->accepted.misfit : work->reference;
    return true;
}

/* Bisects the grid's side. The least comes first, since it is the cheapest and often enough. */
static bool tighten_margin(padding_search *work, double half)
{
    const ogmct_padding_problem *problem = work->problem;
    double enough =
        work->found.support == OGMCT_SUPPORT_SLAB ? problem->coarse_misfit : problem->wide_misfit;
    for (size_t low = problem->least.margin, next = low; next < work->found.margin;) {
        bool is_taken;
        criterion by = {enough, OGMCT_HARMLESS_MISFIT,
                        (half + (double)problem->most.margin) / (half + (double)next)};
        if (!try_padding(work, (ogmct_padding){work->found.support, next, work->found.is_long}, by,
                         &is_taken))
            return false;
        low = is_taken ? low : next;
        double narrow = half + (double)low, wide = half + (double)work->found.margin;
        next =
            wide > CLOSELY * narrow ? (size_t)(sqrt(narrow * wide) - half) + 1 : work->found.margin;
    }
    return true;
}

static bool tell_support(ogmct_context *context, bool misses_directions, ogmct_support_kind needed,
                         ogmct_support_kind used)
{
    if (needed == OGMCT_SUPPORT_MASK)
        return true;
    if (needed != used)
        return ogmct_warn(context,
                          "image.mask leaves out part of the object, which spoils the rest; set "
                          "image.support and image.margin to auto, or crop with image.region");
    if (needed == OGMCT_SUPPORT_SLAB)
        return ogmct_note(context, "image.mask is a slab that goes on beyond the image");
    return ogmct_tell(context, misses_directions ? OGMCT_EVENT_WARNING : OGMCT_EVENT_NOTE,
                      "image.mask leaves out something that the rays pass through, so %s is solved "
                      "for too, and masked afterwards%s",
                      needed == OGMCT_SUPPORT_RIG ? "what lies outside the image" : "the rest",
                      misses_directions ? "; the mask then makes up less for missing views" : "");
}

static bool check_margin(const ogmct_geometry *kept, size_t margin, ogmct_error *error)
{
    ogmct_geometry solved = ogmct_with_margin(ogmct_enclosing_square(*kept), margin);
    return margin == 0 || ogmct_check_geometry(&solved, error) ||
           ogmct_blame(error, "image.margin");
}

bool ogmct_checks_mask(const ogmct_calibration_options *options)
{
    return options->mask.locator && !ogmct_goes_beyond_mask(options->support);
}

/* With a margin of 0 given, the user wants nothing more solved for. */
static bool settle_support(ogmct_context *context, const ogmct_calibration_options *options,
                           padding_search *work, ogmct_grid *grid)
{
    work->found.support = OGMCT_SUPPORT_ALL;
    if (!tighten_support(work))
        return false;
    if (grid->support == OGMCT_SUPPORT_AUTO)
        grid->support = options->margin == 0 ? OGMCT_SUPPORT_MASK : work->found.support;
    if (!ogmct_goes_beyond_mask(grid->support))
        work->found.margin = isnan(options->margin) ? 0 : work->problem->least.margin;
    return tell_support(context, work->problem->misses_directions, work->found.support,
                        grid->support);
}

bool ogmct_search_padding(ogmct_context *context, const ogmct_calibration_options *options,
                          const ogmct_padding_problem *problem, ogmct_grid *grid,
                          ogmct_quick_fit *accepted)
{
    const ogmct_padding *least = &problem->least, *most = &problem->most;
    padding_search work = {problem,
                           {options->support,
                            most->margin > least->margin ? most->margin : least->margin,
                            most->is_long},
                           {NAN, NAN},
                           NAN};
    grid->support = options->support;
    if (!check_margin(&grid->kept, least->margin, context->error) ||
        (ogmct_checks_mask(options) && !settle_support(context, options, &work, grid)) ||
        !tighten_length(&work) ||
        !tighten_margin(&work, (double)ogmct_enclosing_square(grid->kept).width / 2))
        return false;
    grid->margin = work.found.margin;
    /* With no margin, nothing beyond the image is solved for. The search took in its whole circle.
     */
    if (isnan(options->margin) && grid->margin == 0 && !ogmct_is_centred_square(&grid->kept) &&
        (!options->mask.locator || ogmct_goes_beyond_mask(grid->support)))
        grid->margin = 1;
    grid->is_long = work.found.is_long;
    *accepted = work.accepted;
    return check_margin(&grid->kept, grid->margin, context->error) &&
           (!isnan(options->margin) || work.found.margin == 0 ||
            ogmct_note(context, "%s, so the grid has a margin of %zu pixels", problem->reason,
                       grid->margin));
}

static bool fits_mask(const ogmct_geometry *geometry, const float *slice)
{
    for (size_t row = 0; row < geometry->height; row++) {
        const float *pixels = slice + row * geometry->width;
        for (size_t i = 0; i < ogmct_support(geometry, row).begin; i++)
            if (pixels[i] != 0 || pixels[geometry->width - 1 - i] != 0)
                return false;
    }
    return true;
}

/* A simulation needs no guess from the shadow if its phantom lies within the image and its mask. */
bool ogmct_find_phantom_inside(ogmct_context *context, const ogmct_loader *loader, bool *is_inside)
{
    ogmct_layout layout = loader->layout;
    const ogmct_geometry *geometry = &layout.geometry;
    layout.geometry = ogmct_enclosing_square(layout.geometry);
    *is_inside = !ogmct_is_measured(loader->scan) &&
                 loader->scan->phantom.width <= (double)geometry->width * geometry->pixel;
    if (!*is_inside || !geometry->is_masked)
        return true;
    ogmct_selection slices = ogmct_sample_of(
        ogmct_shapes_vary_along_z(&loader->scan->phantom.shapes) ? ogmct_slice_count(geometry) : 1);
    float *slice = ogmct_allocate(ogmct_pixel_count(geometry), sizeof *slice, context->error);
    bool is_drawn = slice != NULL;
    for (size_t i = 0; is_drawn && *is_inside && i < slices.count; i++) {
        size_t index = ogmct_selected(slices, i);
        is_drawn = ogmct_phantom_draw(&loader->scan->phantom, &layout,
                                      (ogmct_range){index, index + 1}, slice, context->error);
        *is_inside = fits_mask(geometry, slice);
    }
    free(slice);
    return is_drawn;
}

/* Steep rays could go on almost without end. */
ogmct_halo ogmct_overhang_of(const ogmct_geometry *kept, const ogmct_geometry *solved)
{
    ogmct_reach seen = ogmct_visibility_of(solved, (ogmct_range){0, kept->slices}).slices;
    double most = ogmct_is_horizontal(kept) ? 1 << 20 : (double)ogmct_longest_side(kept) / 2;
    return (ogmct_halo){(size_t)ogmct_clamp(-seen.begin, 0, most),
                        (size_t)ogmct_clamp(seen.end - (double)kept->slices, 0, most)};
}
