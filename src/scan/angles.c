#include "scan/angles.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/units.h"
#include "io/arrays/keyed_frames.h"

#include <math.h>
#include <stdlib.h>

static bool is_in_degrees(const ogmct_task *task)
{
    return ogmct_is(&task->settings, OGMCT_GEOMETRY_ANGLE_UNIT, "deg");
}

static double *even_angles(ogmct_task *task, size_t views)
{
    ogmct_settings *settings = &task->settings;
    double half_turns = ogmct_is(settings, OGMCT_GEOMETRY_TYPE, "parallel") ? 1 : 2;
    if (!ogmct_text_of(settings, OGMCT_GEOMETRY_ANGLE_RANGE) &&
        !ogmct_settings_resolve_number(settings, OGMCT_GEOMETRY_ANGLE_RANGE,
                                       half_turns * (is_in_degrees(task) ? 180 : OGMCT_PI),
                                       task->error))
        return NULL;
    double start = ogmct_number_of(settings, OGMCT_GEOMETRY_ANGLE_START);
    double range = ogmct_number_of(settings, OGMCT_GEOMETRY_ANGLE_RANGE);
    size_t steps =
        views - (views > 1 ? ogmct_count_of(settings, OGMCT_GEOMETRY_ANGLE_INCLUSIVE) : 0);

    double *angles = ogmct_allocate(views, sizeof *angles, task->error);
    for (size_t view = 0; angles && view < views; view++)
        angles[view] = start + range * (double)view / (double)steps;
    return angles;
}

static bool check_list(ogmct_task *task, size_t count, size_t views)
{
    const ogmct_settings *settings = &task->settings;
    bool has_data = ogmct_text_of(settings, OGMCT_DATA_PROJECTIONS) != NULL;
    if (views > 0 && count != views)
        return ogmct_reject_setting(
            task->error, "geometry.angles has %zu values, but %s %zu views", count,
            has_data ? "data.projections has" : "geometry.views asks for", views);
    return !ogmct_is_given(settings, OGMCT_GEOMETRY_ANGLE_RANGE) ||
           ogmct_warn(task->context,
                      "geometry.angle_range has no effect, because geometry.angles is given");
}

static bool adopt_unit(ogmct_task *task, const char *unit)
{
    ogmct_settings *settings = &task->settings;
    double radians = ogmct_radians_in(unit);
    if (!*unit)
        return true;
    if (ogmct_is_given(settings, OGMCT_GEOMETRY_ANGLE_UNIT))
        return isnan(radians) || (radians < 1) == is_in_degrees(task) ||
               ogmct_warn(task->context,
                          "geometry.angle_unit is %s, but the file says that its angles are in %s",
                          ogmct_text_of(settings, OGMCT_GEOMETRY_ANGLE_UNIT), unit);
    if (isnan(radians))
        return ogmct_reject_setting(
            task->error, "geometry.angles is in '%s', which is unknown; set geometry.angle_unit",
            unit);
    return ogmct_settings_resolve(settings, OGMCT_GEOMETRY_ANGLE_UNIT, radians < 1 ? "deg" : "rad",
                                  task->error);
}

/* A list may have an angle for every frame, flats and darks included. */
static double *listed_angles(ogmct_task *task, const ogmct_source *source, size_t *count)
{
    ogmct_phrase unit;
    double *angles = ogmct_read_list(task, OGMCT_GEOMETRY_ANGLES, count, &unit);
    if (!angles || !adopt_unit(task, unit.text)) {
        free(angles);
        return NULL;
    }
    if (*count == source->key_count) {
        *count = 0;
        for (size_t frame = 0; frame < source->key_count; frame++)
            if (source->keys[frame] == OGMCT_KEY_PROJECTION)
                angles[(*count)++] = angles[frame];
    }
    return angles;
}

/* Degrees taken for radians, or the reverse, give a smear and no other sign. */
static bool check_span(ogmct_task *task, const double *angles, size_t views)
{
    double least = angles[0], most = angles[0];
    for (size_t view = 0; view < views; view++) {
        if (!(fabs(angles[view]) <= 1e9))
            return ogmct_reject_setting(
                task->error, "geometry.angles has %g for view %zu, which cannot be an angle",
                angles[view], view);
        least = ogmct_min(least, angles[view]);
        most = ogmct_max(most, angles[view]);
    }
    double span = most - least;
    if (views > 1 && span == 0)
        return ogmct_warn(task->context, "all %zu views have the same angle", views);
    if (is_in_degrees(task) && views > 2 && span < 6.5)
        return ogmct_warn(task->context,
                          "the angles span only %.3g degrees; if they are radians, set "
                          "geometry.angle_unit = rad",
                          span);
    if (!is_in_degrees(task) && span > 4.5 * OGMCT_PI)
        return ogmct_warn(task->context,
                          "the angles span %.4g radians; if they are degrees, set "
                          "geometry.angle_unit = deg",
                          span);
    return true;
}

double *ogmct_find_angles(ogmct_task *task, const ogmct_source *source, size_t *views)
{
    const ogmct_settings *settings = &task->settings;
    const char *path = ogmct_path_of(settings, OGMCT_GEOMETRY_ANGLES);
    if (!path && *views == 0) {
        ogmct_error_set(task->error, true,
                        "geometry.views is missing: set it, or give geometry.angles");
        return NULL;
    }
    size_t count = *views;
    double *angles = path ? listed_angles(task, source, &count) : even_angles(task, count);
    if (!angles || (path && !check_list(task, count, *views)) || !check_span(task, angles, count)) {
        free(angles);
        return NULL;
    }
    for (size_t view = 0; is_in_degrees(task) && view < count; view++)
        angles[view] *= OGMCT_DEGREE;
    *views = count;
    return angles;
}
