#include "calibrate/axis.h"

#include "base/memory.h"
#include "calibrate/center.h"
#include "prepare/gaps.h"
#include "scan/layout.h"

#include <math.h>
#include <stdlib.h>

/* Above this mismatch, the best centre is not much better than any other. */
#define DOUBTFUL_MISMATCH 0.2

static bool check_center(ogmct_task *task, double given, const ogmct_center_fit *fit)
{
    bool clearly_disagrees = fit->mismatch < DOUBTFUL_MISMATCH &&
                             fit->given_mismatch > 2 * fit->mismatch &&
                             fabs(fit->column - given) > fmax(1.5, fit->resolution / 4);
    return !clearly_disagrees || ogmct_warn(task->context,
                                            "geometry.center is %g, but the data put the axis at "
                                            "column %.1f; try geometry.center = auto",
                                            given, fit->column);
}

/* On a copy with its gaps filled. `direction` is -1 to try the rotation the other way round. */
static bool fit_rows(ogmct_task *task, const ogmct_measurements *rows, double direction,
                     ogmct_center_fit *fit)
{
    ogmct_geometry geometry = rows->geometry;
    float *filled = ogmct_allocate(ogmct_data_size(&geometry), sizeof *filled, task->error);
    double *angles = ogmct_allocate(geometry.views, sizeof *angles, task->error);
    if (filled && angles) {
        ogmct_copy_floats(filled, rows->data, ogmct_data_size(&geometry));
        ogmct_fill_gaps(&geometry, filled);
        for (size_t view = 0; view < geometry.views; view++)
            angles[view] = direction * geometry.angles[view];
        geometry.angles = angles;
    }
    bool is_fitted = filled && angles && ogmct_fit_center(&geometry, filled, fit, task->error);
    free(filled);
    free(angles);
    return is_fitted;
}

/* In parallel beam the wrong direction only mirrors the image, but in a cone it blurs it. */
static bool check_direction(ogmct_task *task, const ogmct_measurements *rows,
                            const ogmct_center_fit *fit)
{
    ogmct_center_fit reversed;
    return rows->geometry.beam != OGMCT_CONE ||
           (fit_rows(task, rows, -1, &reversed) &&
            (!(3 * reversed.mismatch < fit->mismatch && reversed.mismatch < DOUBTFUL_MISMATCH) ||
             ogmct_warn(task->context,
                        "opposite views match %.0f times better if the scan turns the other way; "
                        "try negating the angles",
                        fit->mismatch / reversed.mismatch)));
}

bool ogmct_settle_center(ogmct_task *task, const ogmct_measurements *choices, size_t count,
                         ogmct_layout *layout)
{
    ogmct_settings *settings = &task->settings;
    const ogmct_geometry *geometry = &layout->detector;
    ogmct_center_fit fit, other;
    if (!fit_rows(task, choices, 1, &fit) || !check_direction(task, choices, &fit))
        return false;
    for (size_t i = 1; i < count; i++) {
        if (!fit_rows(task, &choices[i], 1, &other))
            return false;
        fit = other.mismatch < fit.mismatch ? other : fit;
    }
    if (!ogmct_is(settings, OGMCT_GEOMETRY_CENTER, "auto"))
        return check_center(task, geometry->center, &fit);
    if (isnan(fit.column))
        return ogmct_reject_setting(task->error, "geometry.center is auto, which needs half a turn "
                                                 "and 8 columns; give the column of the axis");
    return ogmct_settings_resolve_number(settings, OGMCT_GEOMETRY_CENTER,
                                         round(100 * fit.column) / 100, task->error) &&
           ogmct_layout_move_center(task, layout,
                                    ogmct_number_of(settings, OGMCT_GEOMETRY_CENTER)) &&
           ogmct_tell(task->context,
                      fit.mismatch < DOUBTFUL_MISMATCH ? OGMCT_EVENT_NOTE : OGMCT_EVENT_WARNING,
                      "geometry.center is %g%s", geometry->center,
                      fit.mismatch < DOUBTFUL_MISMATCH
                          ? ""
                          : ", but opposite views match poorly there; check it, and the angles");
}
