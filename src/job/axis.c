#include "job/axis.h"

#include "job/layout.h"
#include "prepare/center.h"

#include <math.h>

/* Above this mismatch, the best centre is not much better than any other. */
#define DOUBTFUL_MISMATCH 0.2

static bool check_center(ogmct_task *task, double given, const ogmct_center_fit *fit)
{
    bool clearly_disagrees = fit->mismatch < DOUBTFUL_MISMATCH &&
                             fit->given_mismatch > 2 * fit->mismatch &&
                             fabs(fit->column - given) > fmax(1.5, fit->resolution / 4);
    return !clearly_disagrees || ogmct_warn(task,
                                            "geometry.center is %g, but the data put the axis at "
                                            "column %.1f; try geometry.center = auto",
                                            given, fit->column);
}

bool ogmct_settle_center(ogmct_task *task, const float *sinograms, ogmct_geometry *geometry)
{
    ogmct_settings *settings = &task->settings;
    ogmct_center_fit fit;
    if (!ogmct_fit_center(geometry, sinograms, &fit, task->error))
        return false;
    if (!ogmct_is(settings, OGMCT_GEOMETRY_CENTER, "auto"))
        return check_center(task, geometry->center, &fit);
    if (isnan(fit.column))
        return ogmct_reject_setting(
            settings, OGMCT_GEOMETRY_CENTER, task->error,
            "is auto, which needs half a turn and 8 columns; give the column of the axis");
    geometry->center = round(100 * fit.column) / 100;
    return ogmct_settings_resolve_number(settings, OGMCT_GEOMETRY_CENTER, geometry->center,
                                         task->error) &&
           ogmct_check_geometry(task, geometry) &&
           ogmct_tell(task,
                      fit.mismatch < DOUBTFUL_MISMATCH ? OGMCT_EVENT_NOTE : OGMCT_EVENT_WARNING,
                      "geometry.center is %g%s", geometry->center,
                      fit.mismatch < DOUBTFUL_MISMATCH
                          ? ""
                          : ", but opposite views match poorly there; check it, and the angles");
}
