#include "estimate/center/center_match.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/center/center.h"
#include "preprocess/rings/rings.h"
#include "preprocess/sinogram/gaps.h"

#include <math.h>
#include <stdlib.h>

/* Above this mismatch, the best centre is not much better than any other. */
#define POOR_MISMATCH 0.2

/* Of the detector's width. */
#define MOST_UNCERTAINTY 0.02

/* So near the orbit's plane, a cone's rays are nearly a fan's. */
enum { MIDDLE_ROWS = 8 };

bool ogmct_warn_of_center(ogmct_context *context, double given, double found)
{
    return ogmct_warn(context,
                      "geometry.center is %g, but the data put the axis at column %.1f; try "
                      "geometry.center = auto",
                      given, found);
}

static bool check_center(ogmct_context *context, double given, const ogmct_center_fit *fit)
{
    bool clearly_disagrees = fit->mismatch < POOR_MISMATCH &&
                             fit->given_mismatch > 2 * fit->mismatch &&
                             fabs(fit->column - given) > fmax(1.5, fit->resolution / 4);
    return !clearly_disagrees || ogmct_warn_of_center(context, given, fit->column);
}

/* On a copy with its gaps filled, and less its rings unless `center` is NaN. */
static bool fit_copy(const ogmct_measurements *rows, double center, ogmct_center_fit *fit,
                     ogmct_error *error)
{
    ogmct_geometry geometry = rows->geometry;
    float *copy = ogmct_allocate(ogmct_data_size(&geometry), sizeof *copy, error);
    if (!copy)
        return false;
    ogmct_copy_floats(copy, rows->data, ogmct_data_size(&geometry));
    geometry.center = isnan(center) ? geometry.center : center;
    bool is_clean =
        isnan(center) || ogmct_remove_rings(&geometry, (ogmct_layers){0}, copy, NULL, error);
    ogmct_fill_gaps(&geometry, copy);
    bool is_fitted = is_clean && ogmct_fit_center(&geometry, copy, fit, error);
    free(copy);
    return is_fitted;
}

/* Offsets that make rings spoil the match, but can be solved for only with a centre. */
static bool fit_rows(const ogmct_measurements *rows, bool minds_rings, ogmct_center_fit *fit,
                     ogmct_error *error)
{
    ogmct_center_fit clean = {.mismatch = INFINITY};
    if (!fit_copy(rows, NAN, fit, error) ||
        (minds_rings && !isnan(fit->column) && !fit_copy(rows, fit->column, &clean, error)))
        return false;
    *fit = clean.mismatch < fit->mismatch ? clean : *fit;
    return true;
}

/* In a cone, or on a tilted detector, opposite rays match only in the rows around the centre. Those
 * may see nothing but air, so the better of the two fits counts. */
static bool fit_scan(ogmct_context *context, const ogmct_loader *loader,
                     const ogmct_measurements *spread, bool minds_rings, ogmct_center_fit *fit)
{
    const ogmct_geometry *detector = &loader->layout.detector;
    if (!fit_rows(spread, minds_rings, fit, context->error))
        return false;
    if (!ogmct_is_cone(detector->beam) && detector->tilt == 0)
        return true;
    size_t count = ogmct_min_size(MIDDLE_ROWS, detector->rows);
    double first = ogmct_clamp(round(detector->center_row - ((double)count - 1) / 2), 0,
                               (double)(detector->rows - count));
    ogmct_measurements middle;
    ogmct_center_fit near;
    bool is_fitted = ogmct_read_rows(context, loader, (ogmct_selection){(size_t)first, count, 1},
                                     OGMCT_RAW, &middle) &&
                     fit_rows(&middle, minds_rings, &near, context->error);
    if (is_fitted && !(fit->mismatch < near.mismatch))
        *fit = near;
    ogmct_measurements_release(&middle);
    return is_fitted;
}

bool ogmct_is_good_match(const ogmct_center_fit *match)
{
    return !isnan(match->column) && match->mismatch < POOR_MISMATCH;
}

static bool speaks_against_default(const ogmct_geometry *detector, const ogmct_center_fit *match)
{
    return ogmct_is_good_match(match) ? fabs(match->column - detector->center) > OGMCT_LEAST_MOVE
                                      : match->given_mismatch > match->mismatch + POOR_MISMATCH / 2;
}

bool ogmct_match_center(ogmct_context *context, ogmct_standing standing, ogmct_loader *loader,
                        const ogmct_measurements *spread, ogmct_center_fit *match)
{
    *match = (ogmct_center_fit){NAN};
    bool finds =
        standing == OGMCT_ASKED || (standing == OGMCT_UNSAID && ogmct_is_measured(loader->scan));
    /* A simulation cannot disagree with the centre that it was given, shifts spoil the match, and
     * only a circle has opposite rays.
     */
    if (standing == OGMCT_IGNORED || !ogmct_is_circle(&loader->layout.detector) ||
        (!finds && (!ogmct_is_measured(loader->scan) || loader->layout.detector.shifts)))
        return true;
    if (!fit_scan(context, loader, spread, finds && loader->corrections.applies[OGMCT_STAGE_RINGS],
                  match))
        return false;
    if (!finds)
        return check_center(context, loader->layout.detector.center, match);
    if (standing == OGMCT_UNSAID && !speaks_against_default(&loader->layout.detector, match))
        return true;
    ogmct_alignment found = loader->layout.alignment;
    found.center = round(100 * ogmct_alignment_at(&loader->layout, match->column, 0).center) / 100;
    return isnan(match->column) || ogmct_layout_align(&loader->layout, found, context->error);
}

bool ogmct_tell_center(ogmct_context *context, const ogmct_layout *layout,
                       const ogmct_center_fit *match, bool is_explained, double uncertainty)
{
    double column = layout->alignment.center;
    if (isnan(match->column) && isnan(uncertainty))
        return ogmct_reject_setting(
            context->error, "geometry.center is auto, which needs half a turn and 8 columns, or "
                            "else 16 measured views and columns; give the column of the axis");
    if (isnan(match->column) &&
        !(uncertainty < MOST_UNCERTAINTY * (double)layout->detector.columns))
        return ogmct_warn(
            context, "geometry.center is %g, but %s hardly shows it; give it if you know it",
            column, ogmct_is_circle(&layout->detector) ? "so short an arc" : "this scan");
    if (!isnan(match->column) && !ogmct_is_good_match(match) && !is_explained)
        return ogmct_warn(context,
                          "geometry.center is %g, but opposite views match poorly there; check it, "
                          "and the angles",
                          column);
    return ogmct_note(context, "geometry.center is %g", column);
}
