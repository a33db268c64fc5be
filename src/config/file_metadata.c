#include "config/file_metadata.h"

#include "base/units.h"
#include "io/locator.h"
#include "io/scanners/scanners.h"

#include <math.h>
#include <string.h>

typedef struct {
    ogmct_context *context;
    ogmct_settings *settings;
    const char *path;
    const ogmct_description *file;
} adoption;

static bool adopt(const adoption *work, ogmct_key key, const char *text)
{
    return !*text || ogmct_is_given(work->settings, key) ||
           ogmct_settings_resolve(work->settings, key, text, work->context->error);
}

/* Adding 0 takes the sign from a zero. */
static bool adopt_number(const adoption *work, ogmct_key key, double number)
{
    return !isfinite(number) || ogmct_is_given(work->settings, key) ||
           ogmct_settings_resolve_number(work->settings, key, number + 0.0, work->context->error);
}

static double one_degree(const adoption *work)
{
    return ogmct_radians_in("deg") /
           ogmct_radians_in(ogmct_text_of(work->settings, OGMCT_GEOMETRY_ANGLE_UNIT));
}

/* With a step, the range follows once the views have been counted. */
static bool adopt_angles(const adoption *work)
{
    const ogmct_description *file = work->file;
    if (ogmct_is_given(work->settings, OGMCT_GEOMETRY_ANGLES) ||
        ogmct_is_given(work->settings, OGMCT_GEOMETRY_ANGLE_RANGE))
        return true;
    if (*file->angles.text)
        return adopt(work, OGMCT_GEOMETRY_ANGLES, file->angles.text);
    if (isfinite(file->angle_step) && file->angle_step != 0)
        return adopt_number(work, OGMCT_GEOMETRY_ANGLE_START, file->angle_start * one_degree(work));
    return adopt_number(work, OGMCT_GEOMETRY_ANGLE_RANGE, 180 * one_degree(work)) &&
           adopt_number(work, OGMCT_GEOMETRY_ANGLE_INCLUSIVE, 1) &&
           ogmct_warn(
               work->context,
               "%s has no angles, so they are taken to run from 0 to 180 degrees, both included",
               work->path);
}

/* With no pixel size anywhere, lengths are in pixels, and the images should say so. */
static bool adopt_lengths(const adoption *work)
{
    const ogmct_description *file = work->file;
    bool has_pitch = ogmct_is_given(work->settings, OGMCT_GEOMETRY_PITCH),
         is_cone = !isnan(file->source_origin);
    if (isnan(file->pitch))
        return has_pitch || adopt(work, OGMCT_GEOMETRY_UNIT, "pixel");
    double unit =
        ogmct_metres_in(ogmct_text_of(work->settings, OGMCT_GEOMETRY_UNIT)) / file->metres;
    return (has_pitch && !is_cone) ||
           (adopt_number(work, OGMCT_GEOMETRY_PITCH, file->pitch / unit) &&
            adopt_number(work, OGMCT_GEOMETRY_ROW_PITCH, file->row_pitch / unit) &&
            adopt_number(work, OGMCT_GEOMETRY_SOURCE_ORIGIN, file->source_origin / unit) &&
            adopt_number(work, OGMCT_GEOMETRY_SOURCE_DETECTOR, file->source_detector / unit));
}

static bool adopt_all(const adoption *work)
{
    const ogmct_description *file = work->file;
    return adopt(work, OGMCT_DATA_FLATS, file->flats.text) &&
           adopt(work, OGMCT_DATA_DARKS, file->darks.text) &&
           adopt(work, OGMCT_DATA_IMAGE_KEY, file->image_key.text) &&
           adopt(work, OGMCT_DATA_KIND, file->is_counts ? "counts" : "") &&
           adopt_number(work, OGMCT_DATA_OPEN_LEVEL, file->open_level) &&
           adopt(work, OGMCT_GEOMETRY_TYPE, isnan(file->source_origin) ? "" : "cone") &&
           adopt_number(work, OGMCT_GEOMETRY_CENTER_ROW, file->center_row) &&
           adopt_number(work, OGMCT_GEOMETRY_TILT, file->tilt * one_degree(work)) &&
           adopt_angles(work) && adopt_lengths(work);
}

/* An HDF5 file in no known layout is still a stack, and so is any other dataset in it. */
static bool is_described(const char *locator, const ogmct_location *place, ogmct_description *file)
{
    return ogmct_is_hdf5_file(locator) &&
           ogmct_describe_scan(place->file, file, &(ogmct_error){0}) &&
           (!place->inner || strcmp(locator, file->projections.text) == 0);
}

bool ogmct_adopt_metadata(ogmct_context *context, ogmct_settings *settings, const char *config_path,
                          ogmct_description *file)
{
    const char *locator = ogmct_path_of(settings, OGMCT_DATA_PROJECTIONS);
    ogmct_location place = ogmct_locate(locator ? locator : "");
    const char *sidecar = ogmct_is_sidecar(place.file)                   ? place.file
                          : config_path && ogmct_is_sidecar(config_path) ? config_path
                                                                         : NULL;
    if (sidecar)
        return ogmct_describe_scan(sidecar, file, context->error) &&
               adopt_all(&(adoption){context, settings, sidecar, file});
    if (locator && is_described(locator, &place, file))
        return adopt_all(&(adoption){context, settings, place.file, file});
    *file = (ogmct_description){0};
    return true;
}
