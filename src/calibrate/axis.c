#include "calibrate/axis.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "calibrate/center.h"
#include "prepare/gaps.h"

#include <math.h>
#include <stdlib.h>

/* Above this mismatch, the best centre is not much better than any other. */
#define DOUBTFUL_MISMATCH 0.2

enum { MIDDLE_ROWS = 8 };

static bool check_center(ogmct_context *context, double given, const ogmct_center_fit *fit)
{
    bool clearly_disagrees = fit->mismatch < DOUBTFUL_MISMATCH &&
                             fit->given_mismatch > 2 * fit->mismatch &&
                             fabs(fit->column - given) > fmax(1.5, fit->resolution / 4);
    return !clearly_disagrees || ogmct_warn(context,
                                            "geometry.center is %g, but the data put the axis at "
                                            "column %.1f; try geometry.center = auto",
                                            given, fit->column);
}

/* On a copy with its gaps filled. `direction` is -1 to try the rotation the other way round. */
static bool fit_rows(ogmct_context *context, const ogmct_measurements *rows, double direction,
                     ogmct_center_fit *fit)
{
    ogmct_geometry geometry = rows->geometry;
    float *filled = ogmct_allocate(ogmct_data_size(&geometry), sizeof *filled, context->error);
    double *angles = ogmct_allocate(geometry.views, sizeof *angles, context->error);
    if (filled && angles) {
        ogmct_copy_floats(filled, rows->data, ogmct_data_size(&geometry));
        ogmct_fill_gaps(&geometry, filled);
        for (size_t view = 0; view < geometry.views; view++)
            angles[view] = direction * geometry.angles[view];
        geometry.angles = angles;
    }
    bool is_fitted = filled && angles && ogmct_fit_center(&geometry, filled, fit, context->error);
    free(filled);
    free(angles);
    return is_fitted;
}

/* In parallel beam the wrong direction only mirrors the image, but in a cone it blurs it. */
static bool check_direction(ogmct_context *context, const ogmct_measurements *rows,
                            const ogmct_center_fit *fit)
{
    ogmct_center_fit reversed;
    return rows->geometry.beam != OGMCT_CONE ||
           (fit_rows(context, rows, -1, &reversed) &&
            (!(3 * reversed.mismatch < fit->mismatch && reversed.mismatch < DOUBTFUL_MISMATCH) ||
             ogmct_warn(context,
                        "opposite views match %.0f times better if the scan turns the other way; "
                        "try negating the angles",
                        fit->mismatch / reversed.mismatch)));
}

/* In a cone, or on a tilted detector, opposite rays match only in the rows around the centre. Those
 * may see nothing but air, so the better of the two fits counts. */
static bool fit_scan(ogmct_context *context, ogmct_scan *scan, const ogmct_measurements *spread,
                     ogmct_center_fit *fit)
{
    const ogmct_geometry *detector = &scan->layout.detector;
    if (!fit_rows(context, spread, 1, fit))
        return false;
    if (detector->beam != OGMCT_CONE && detector->tilt == 0)
        return true;
    size_t count = ogmct_min_size(MIDDLE_ROWS, detector->rows);
    double first = ogmct_clamp(round(detector->center_row - ((double)count - 1) / 2), 0,
                               (double)(detector->rows - count));
    ogmct_measurements middle;
    ogmct_center_fit near;
    bool is_fitted =
        ogmct_read_raw_rows(context, scan, (ogmct_selection){(size_t)first, count, 1}, &middle) &&
        fit_rows(context, &middle, 1, &near) && check_direction(context, &middle, &near);
    if (is_fitted && !(fit->mismatch < near.mismatch))
        *fit = near;
    ogmct_measurements_release(&middle);
    return is_fitted;
}

static bool take_center(ogmct_context *context, const ogmct_center_fit *fit, ogmct_layout *layout)
{
    double column = round(100 * fit->column) / 100;
    if (isnan(column))
        return ogmct_reject_setting(context->error,
                                    "geometry.center is auto, which needs half a turn and 8 "
                                    "columns; give the column of the axis");
    ogmct_alignment found = layout->alignment;
    found.center = column;
    if (!ogmct_layout_align(layout, found, context->error))
        return false;
    return fit->mismatch < DOUBTFUL_MISMATCH
               ? ogmct_note(context, "geometry.center is %g", column)
               : ogmct_warn(context,
                            "geometry.center is %g, but opposite views match poorly there; check "
                            "it, and the angles",
                            column);
}

bool ogmct_settle_center(ogmct_context *context, bool finds, ogmct_scan *scan,
                         const ogmct_measurements *spread)
{
    /* A simulation cannot disagree with the centre that it was given. */
    if (!scan->frames.projections && !finds)
        return true;
    ogmct_center_fit fit;
    return fit_scan(context, scan, spread, &fit) &&
           (finds ? take_center(context, &fit, &scan->layout)
                  : check_center(context, scan->layout.detector.center, &fit));
}
