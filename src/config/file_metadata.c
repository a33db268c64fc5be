#include "config/file_metadata.h"

#include "base/memory.h"
#include "base/units.h"
#include "io/locator.h"
#include "io/scanners/scan_file.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool adopt_path(ogmct_task *task, ogmct_key key, const char *file,
                       const ogmct_inner_path *inner)
{
    if (!*inner->text || ogmct_is_given(&task->settings, key))
        return true;
    char *locator = ogmct_format(task->error, "%s:%s", file, inner->text);
    bool is_adopted = locator && ogmct_settings_resolve(&task->settings, key, locator, task->error);
    free(locator);
    return is_adopted;
}

static bool adopt_number(ogmct_task *task, ogmct_key key, double number)
{
    return !isfinite(number) || ogmct_is_given(&task->settings, key) ||
           ogmct_settings_resolve_number(&task->settings, key, number, task->error);
}

static bool adopt_angles(ogmct_task *task, const char *file, const ogmct_scan_file *scan,
                         size_t frames)
{
    const ogmct_settings *settings = &task->settings;
    if (ogmct_is_given(settings, OGMCT_GEOMETRY_ANGLES) ||
        ogmct_is_given(settings, OGMCT_GEOMETRY_ANGLE_RANGE))
        return true;
    if (*scan->angles.text)
        return adopt_path(task, OGMCT_GEOMETRY_ANGLES, file, &scan->angles);
    double degree = ogmct_radians_in("deg") /
                    ogmct_radians_in(ogmct_text_of(settings, OGMCT_GEOMETRY_ANGLE_UNIT));
    if (isfinite(scan->angle_step) && scan->angle_step != 0) {
        size_t steps = frames - ogmct_count_of(settings, OGMCT_GEOMETRY_ANGLE_INCLUSIVE);
        return adopt_number(task, OGMCT_GEOMETRY_ANGLE_START, scan->angle_start * degree) &&
               adopt_number(task, OGMCT_GEOMETRY_ANGLE_RANGE,
                            scan->angle_step * (double)steps * degree);
    }
    return adopt_number(task, OGMCT_GEOMETRY_ANGLE_RANGE, 180 * degree) &&
           adopt_number(task, OGMCT_GEOMETRY_ANGLE_INCLUSIVE, 1) &&
           ogmct_warn(
               task->context,
               "%s has no angles, so they are taken to run from 0 to 180 degrees, both included",
               file);
}

/* With no pixel size anywhere, lengths are in pixels, and the images should say so. */
static bool adopt_pitch(ogmct_task *task, const ogmct_scan_file *scan)
{
    ogmct_settings *settings = &task->settings;
    if (ogmct_is_given(settings, OGMCT_GEOMETRY_PITCH))
        return true;
    double unit = ogmct_metres_in(ogmct_text_of(settings, OGMCT_GEOMETRY_UNIT));
    if (isnan(scan->pitch))
        return ogmct_is_given(settings, OGMCT_GEOMETRY_UNIT) ||
               ogmct_settings_resolve(settings, OGMCT_GEOMETRY_UNIT, "pixel", task->error);
    return adopt_number(task, OGMCT_GEOMETRY_PITCH, scan->pitch / unit) &&
           adopt_number(task, OGMCT_GEOMETRY_ROW_PITCH, scan->row_pitch / unit);
}

bool ogmct_adopt_description(ogmct_task *task, size_t frames, const char **layout)
{
    const char *locator = ogmct_path_of(&task->settings, OGMCT_DATA_PROJECTIONS);
    ogmct_location place = ogmct_locate(locator);
    ogmct_scan_file scan;
    *layout = NULL;
    if (!ogmct_is_hdf5_file(locator) ||
        !ogmct_scan_file_describe(place.file, &scan, &(ogmct_error){0}) ||
        (place.inner && strcmp(place.inner, scan.projections.text) != 0))
        return true;
    *layout = scan.layout;
    return adopt_path(task, OGMCT_DATA_FLATS, place.file, &scan.flats) &&
           adopt_path(task, OGMCT_DATA_DARKS, place.file, &scan.darks) &&
           adopt_path(task, OGMCT_DATA_IMAGE_KEY, place.file, &scan.image_key) &&
           adopt_angles(task, place.file, &scan, frames) && adopt_pitch(task, &scan);
}
