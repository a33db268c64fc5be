#include "config/file_metadata.h"

#include "base/numeric.h"
#include "base/units.h"
#include "io/locator.h"
#include "io/scanners/scanners.h"

#include <math.h>
#include <string.h>

typedef struct {
    ogmct_context *context;
    ogmct_settings *settings;
    const char *path;
    ogmct_description *file;
} adoption;

/* A resumed run has taken its automatic keys from the checkpoint. */
static bool is_settled(const ogmct_settings *settings, ogmct_key key)
{
    return ogmct_is_given(settings, key) || settings->of[key].is_automatic;
}

static bool adopt(const adoption *work, ogmct_key key, const char *text)
{
    return !*text || is_settled(work->settings, key) ||
           ogmct_settings_resolve(work->settings, key, text, work->context->error);
}

/* Adding 0 takes the sign from a zero. */
static bool adopt_number(const adoption *work, ogmct_key key, double number)
{
    return !isfinite(number) || is_settled(work->settings, key) ||
           ogmct_settings_resolve_number(work->settings, key, number + 0.0, work->context->error);
}

static double one_degree(const adoption *work)
{
    return ogmct_radians_in("deg") /
           ogmct_radians_in(ogmct_text_of(work->settings, OGMCT_GEOMETRY_ANGLE_UNIT));
}

static bool has_given_angles(const ogmct_settings *settings)
{
    return ogmct_is_given(settings, OGMCT_GEOMETRY_ANGLES) ||
           ogmct_is_given(settings, OGMCT_GEOMETRY_ANGLE_RANGE);
}

static bool has_step(const ogmct_description *file)
{
    return isfinite(file->angle_step) && file->angle_step != 0;
}

/* With a step, the range follows once the views have been counted. */
static bool adopt_angles(const adoption *work)
{
    const ogmct_description *file = work->file;
    if (has_given_angles(work->settings) || !file->layout)
        return true;
    if (*file->angles.text)
        return adopt(work, OGMCT_GEOMETRY_ANGLES, file->angles.text) &&
               (!file->has_relative_angles || adopt_number(work, OGMCT_GEOMETRY_ANGLE_START,
                                                           file->angle_start * one_degree(work)));
    if (has_step(file))
        return adopt_number(work, OGMCT_GEOMETRY_ANGLE_START, file->angle_start * one_degree(work));
    return adopt_number(work, OGMCT_GEOMETRY_ANGLE_INCLUSIVE, 1) &&
           ogmct_warn(work->context,
                      "%s has no angles, so they are taken to be evenly spaced over "
                      "geometry.angle_range, with both ends included",
                      work->path);
}

static bool has_given_length(const ogmct_settings *settings)
{
    static const ogmct_key keys[] = {OGMCT_GEOMETRY_PITCH,
                                     OGMCT_GEOMETRY_ROW_PITCH,
                                     OGMCT_GEOMETRY_SOURCE_ORIGIN,
                                     OGMCT_GEOMETRY_SOURCE_DETECTOR,
                                     OGMCT_IMAGE_PIXEL,
                                     OGMCT_PHANTOM_FILE,
                                     OGMCT_GEOMETRY_FEED,
                                     OGMCT_GEOMETRY_VECTORS};
    for (size_t i = 0; i < OGMCT_COUNT(keys); i++)
        if (ogmct_is_given(settings, keys[i]))
            return true;
    return false;
}

/* With no pixel size anywhere, lengths are in pixels, and the images should say so. */
static bool adopt_lengths(const adoption *work)
{
    const ogmct_description *file = work->file;
    bool has_pitch = ogmct_is_given(work->settings, OGMCT_GEOMETRY_PITCH),
         is_cone = !isnan(file->source_origin);
    if (isnan(file->pitch))
        return has_pitch || adopt(work, OGMCT_GEOMETRY_UNIT, "pixel");
    if (file->unit && !has_given_length(work->settings) &&
        !adopt(work, OGMCT_GEOMETRY_UNIT, file->unit))
        return false;
    double unit =
        ogmct_metres_in(ogmct_text_of(work->settings, OGMCT_GEOMETRY_UNIT)) / file->metres;
    if (isnan(unit) && !has_pitch)
        return ogmct_warn(work->context,
                          "%s: its lengths are not used, as geometry.unit is no known unit",
                          work->path);
    return (has_pitch && !is_cone) ||
           (adopt_number(work, OGMCT_GEOMETRY_PITCH, file->pitch / unit) &&
            adopt_number(work, OGMCT_GEOMETRY_ROW_PITCH, file->row_pitch / unit) &&
            adopt_number(work, OGMCT_GEOMETRY_SOURCE_ORIGIN, file->source_origin / unit) &&
            adopt_number(work, OGMCT_GEOMETRY_SOURCE_DETECTOR, file->source_detector / unit) &&
            adopt_number(work, OGMCT_GEOMETRY_FEED, file->feed / unit));
}

/* The file's alignment is that of an upright axis, and is of no use for any other. */
static void transpose(ogmct_description *file)
{
    ogmct_description stored = *file;
    file->flips_rows = stored.flips_columns;
    file->flips_columns = stored.flips_rows;
    file->rows = stored.columns;
    file->columns = stored.rows;
    file->pitch = isnan(stored.row_pitch) ? stored.pitch : stored.row_pitch;
    file->row_pitch = stored.pitch;
    file->center = file->center_row = file->tilt = file->slant = file->axis_tilt = NAN;
}

static bool adopt_flip(const adoption *work)
{
    static const char *const words[] = {"none", "rows", "columns", "both"};
    ogmct_description *file = work->file;
    if (ogmct_is(work->settings, OGMCT_DATA_FLIP, "auto") &&
        !ogmct_settings_resolve(work->settings, OGMCT_DATA_FLIP,
                                words[file->flips_rows + 2 * file->flips_columns],
                                work->context->error))
        return false;
    bool flips_both = ogmct_is(work->settings, OGMCT_DATA_FLIP, "both"),
         flips_rows = flips_both || ogmct_is(work->settings, OGMCT_DATA_FLIP, "rows"),
         flips_columns = flips_both || ogmct_is(work->settings, OGMCT_DATA_FLIP, "columns");
    file->center_row = flips_rows ? file->rows - 1 - file->center_row : file->center_row;
    file->center = flips_columns ? file->columns - 1 - file->center : file->center;
    file->tilt = flips_rows != flips_columns ? -file->tilt : file->tilt;
    file->slant = flips_columns ? -file->slant : file->slant;
    file->axis_tilt = flips_rows ? -file->axis_tilt : file->axis_tilt;
    file->feed = flips_rows != flips_columns ? -file->feed : file->feed;
    for (size_t part = 0; flips_rows && part < file->parts.count; part++)
        file->parts.heights[part] *= -1;
    /* Mirrored frames show a cone's object turning the other way. */
    if (flips_columns && !isnan(file->source_origin)) {
        file->angle_start = -file->angle_start;
        file->angle_step = -file->angle_step;
        file->has_negated_angles = !file->has_negated_angles;
    }
    return true;
}

static bool is_answered(const adoption *work, ogmct_topic topic)
{
    const ogmct_settings *settings = work->settings;
    static const ogmct_key keys[] = {[OGMCT_ABOUT_BEAM] = OGMCT_GEOMETRY_TYPE,
                                     [OGMCT_ABOUT_PITCH] = OGMCT_GEOMETRY_PITCH,
                                     [OGMCT_ABOUT_ALIGNMENT] = OGMCT_GEOMETRY_CENTER_ROW,
                                     [OGMCT_ABOUT_SHIFTS] = OGMCT_GEOMETRY_SHIFTS,
                                     [OGMCT_ABOUT_WEIGHTS] = OGMCT_DATA_WEIGHTS,
                                     [OGMCT_ABOUT_HARDENING] = OGMCT_PREPARE_HARDENING};
    if (topic == OGMCT_ABOUT_ORBIT)
        return ogmct_is_given(settings, OGMCT_GEOMETRY_FEED) ||
               ogmct_is_given(settings, OGMCT_GEOMETRY_AXIS_TILT) ||
               ogmct_is_given(settings, OGMCT_GEOMETRY_VECTORS);
    if (topic == OGMCT_ABOUT_SCAN || topic == OGMCT_ABOUT_ANGLES)
        return topic == OGMCT_ABOUT_ANGLES && has_given_angles(settings);
    bool is_searched =
        ogmct_is(settings, OGMCT_GEOMETRY_CENTER, "auto") ||
        settings->of[OGMCT_GEOMETRY_CENTER].is_automatic ||
        (!ogmct_text_of(settings, OGMCT_GEOMETRY_CENTER) && isnan(work->file->center));
    return ogmct_is_given(settings, keys[topic]) || (topic == OGMCT_ABOUT_ALIGNMENT && is_searched);
}

static bool tell_caveats(const adoption *work)
{
    for (size_t i = 0; i < work->file->check_count; i++) {
        const ogmct_caveat *caveat = &work->file->caveats[i];
        if (!is_answered(work, caveat->topic) &&
            !ogmct_warn(work->context, "%s: %s", work->path, caveat->text))
            return false;
    }
    return true;
}

static bool adopt_data(const adoption *work)
{
    const ogmct_description *file = work->file;
    return adopt(work, OGMCT_DATA_FLATS, file->flats.text) &&
           adopt(work, OGMCT_DATA_DARKS, file->darks.text) &&
           adopt(work, OGMCT_DATA_IMAGE_KEY, file->image_key.text) &&
           adopt(work, OGMCT_DATA_KIND, file->is_counts ? "counts" : "") &&
           adopt_number(work, OGMCT_DATA_OPEN_LEVEL, file->open_level) &&
           adopt_number(work, OGMCT_DATA_SATURATION, file->saturation > 0 ? file->saturation : NAN);
}

static bool adopt_geometry(const adoption *work)
{
    const ogmct_description *file = work->file;
    if (!adopt(work, OGMCT_GEOMETRY_TYPE, isnan(file->source_origin) ? "" : "cone"))
        return false;
    return ogmct_text_of(work->settings, OGMCT_GEOMETRY_VECTORS) ||
           (adopt_number(work, OGMCT_GEOMETRY_AXIS_TILT, file->axis_tilt * one_degree(work)) &&
            adopt_number(work, OGMCT_GEOMETRY_CENTER, file->center) &&
            adopt_number(work, OGMCT_GEOMETRY_CENTER_ROW, file->center_row) &&
            adopt_number(work, OGMCT_GEOMETRY_TILT, file->tilt * one_degree(work)) &&
            adopt_number(work, OGMCT_GEOMETRY_SLANT, file->slant * one_degree(work)) &&
            adopt_angles(work) && adopt_lengths(work));
}

/* A file's distance may be a parallel beam's equivalent, so a fan or cone goes by its own. */
static bool adopt_phase(const adoption *work)
{
    const ogmct_settings *settings = work->settings;
    double unit = ogmct_metres_in(ogmct_text_of(settings, OGMCT_GEOMETRY_UNIT));
    return ogmct_number_or(settings, OGMCT_PHASE_DELTA_BETA, 0) == 0 ||
           (adopt_number(work, OGMCT_PHASE_ENERGY, work->file->energy) &&
            (!ogmct_is(settings, OGMCT_GEOMETRY_TYPE, "parallel") ||
             adopt_number(work, OGMCT_PHASE_DISTANCE, work->file->propagation / unit)));
}

/* Other frames than the scanner's are one part, and so are as few views as one has. */
static void settle_parts(const adoption *work)
{
    ogmct_description *file = work->file;
    const char *locator = ogmct_path_of(work->settings, OGMCT_DATA_PROJECTIONS);
    size_t views = ogmct_count_of(work->settings, OGMCT_GEOMETRY_VIEWS);
    if (!locator || !ogmct_is_sidecar(locator) || (views > 0 && (double)views <= file->views + 1))
        file->parts.count = 0;
}

/* Whoever gives the pitch knows if the frames were binned or cropped. */
static bool adopt_all(const adoption *work)
{
    if (!adopt(work, OGMCT_DATA_AXIS, work->file->has_horizontal_axis ? "horizontal" : ""))
        return false;
    if (ogmct_is(work->settings, OGMCT_DATA_AXIS, "horizontal"))
        transpose(work->file);
    settle_parts(work);
    bool is_adopted = tell_caveats(work) && adopt_flip(work) && adopt_data(work) &&
                      adopt_geometry(work) && adopt_phase(work);
    if (ogmct_is_given(work->settings, OGMCT_GEOMETRY_PITCH))
        work->file->rows = work->file->columns = NAN;
    return is_adopted;
}

bool ogmct_adopt_metadata(ogmct_context *context, ogmct_settings *settings, const char *config_path,
                          ogmct_description *file)
{
    const char *locator = ogmct_path_of(settings, OGMCT_DATA_PROJECTIONS);
    ogmct_location place = ogmct_locate(locator ? locator : "");
    const char *sidecar = ogmct_is_sidecar(place.file)                   ? place.file
                          : config_path && ogmct_is_sidecar(config_path) ? config_path
                                                                         : NULL;
    adoption work = {context, settings, sidecar ? sidecar : place.file, file};
    if (sidecar)
        return ogmct_describe_scan(sidecar, file, context->error) && adopt_all(&work);
    *file = ogmct_blank_description();
    /* An HDF5 file that cannot be read shows that when it is opened. */
    bool is_hdf5 = ogmct_format_of(place.file) == OGMCT_HDF5_FILE;
    if (locator && (is_hdf5 || !ogmct_text_of(settings, OGMCT_DATA_SHAPE)) &&
        !ogmct_describe_part(place.file, place.inner, file, context->error) && !is_hdf5)
        return ogmct_blame(context->error, "data.projections");
    if (file->layout || !isnan(file->pitch) || file->has_horizontal_axis)
        return adopt_all(&work);
    return !locator || has_given_length(settings) || adopt(&work, OGMCT_GEOMETRY_UNIT, "pixel");
}

const char *ogmct_frames_locator(const char *locator, const ogmct_description *file)
{
    bool is_group = ogmct_locate(locator).inner && ogmct_locate(file->projections.text).inner;
    return is_group || ogmct_is_sidecar(locator) ? file->projections.text : locator;
}

void ogmct_find_guesses(const ogmct_settings *settings, const ogmct_description *file,
                        const char *guesses[OGMCT_KEY_COUNT])
{
    bool lacks_angles = !ogmct_text_of(settings, OGMCT_GEOMETRY_ANGLES) && !has_step(file),
         lacks_flats = !ogmct_path_of(settings, OGMCT_DATA_FLATS) &&
                       !ogmct_path_of(settings, OGMCT_DATA_IMAGE_KEY),
         is_aligned = true;
    for (size_t i = 0; i < file->check_count; i++)
        is_aligned &= file->caveats[i].topic != OGMCT_ABOUT_ALIGNMENT;
    const struct {
        ogmct_key key;
        bool is_guess;
        const char *reason;
    } all[] = {
        {OGMCT_GEOMETRY_ANGLE_RANGE, lacks_angles, "the file has no angles"},
        {OGMCT_GEOMETRY_ANGLE_INCLUSIVE, lacks_angles, "the file has no angles"},
        {OGMCT_GEOMETRY_PITCH, isnan(file->pitch), "the file has no pixel size"},
        {OGMCT_GEOMETRY_UNIT, isnan(file->pitch), "with a pitch, the unit is mm unless you set it"},
        {OGMCT_GEOMETRY_TYPE, isnan(file->source_origin), "the file has no distances of a cone"},
        {OGMCT_GEOMETRY_CENTER_ROW, !is_aligned, "the file does not say how it counts rows"},
        {OGMCT_DATA_AXIS, !file->layout, "the file does not say"},
        {OGMCT_DATA_LAYOUT, !file->layout, "the file does not say"},
        {OGMCT_DATA_KIND, lacks_flats && !file->is_counts, "a run will go by the values"}};
    for (size_t i = 0; i < OGMCT_COUNT(all); i++)
        if (all[i].is_guess && !ogmct_is_given(settings, all[i].key))
            guesses[all[i].key] = all[i].reason;
}
