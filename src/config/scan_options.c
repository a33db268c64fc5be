#include "config/options.h"

#include "base/numeric.h"
#include "base/units.h"
#include "config/choices.h"
#include "config/file_metadata.h"
#include "source/frames.h"

#include <math.h>
#include <string.h>

/* For one of data.type's words, in the machine's byte order. */
static ogmct_sample sample_of(int type)
{
    static const ogmct_sample types[] = {
        {OGMCT_UNSIGNED, 8}, {OGMCT_UNSIGNED, 16}, {OGMCT_UNSIGNED, 32}, {OGMCT_UNSIGNED, 64},
        {OGMCT_SIGNED, 8},   {OGMCT_SIGNED, 16},   {OGMCT_SIGNED, 32},   {OGMCT_SIGNED, 64},
        {OGMCT_FLOAT, 16},   {OGMCT_FLOAT, 32},    {OGMCT_FLOAT, 64}};
    return types[type];
}

ogmct_input ogmct_input_of(const ogmct_settings *settings, ogmct_key key)
{
    const ogmct_given_array *array = &settings->of[key].array;
    return (ogmct_input){ogmct_key_info_of(key)->name,
                         ogmct_path_of(settings, key),
                         array->values,
                         sample_of(array->type),
                         {array->shape[0], array->shape[1], array->shape[2]},
                         array->is_masked};
}

ogmct_switch ogmct_switch_of(const ogmct_settings *settings, ogmct_key key)
{
    return ogmct_is(settings, key, "auto") ? OGMCT_AUTO
           : ogmct_count_of(settings, key) ? OGMCT_YES
                                           : OGMCT_NO;
}

static ogmct_subrange subrange_of(const ogmct_settings *settings, ogmct_key key)
{
    const ogmct_value *value = &settings->of[key].value;
    return (ogmct_subrange){ogmct_key_info_of(key)->name, ogmct_path_of(settings, key),
                            value->range.start, value->range.stop, value->range.step};
}

static bool read_raw_layout(const ogmct_settings *settings, ogmct_raw_layout *raw,
                            ogmct_error *error)
{
    const ogmct_value *shape = &settings->of[OGMCT_DATA_SHAPE].value;
    bool has_type = ogmct_text_of(settings, OGMCT_DATA_TYPE) != NULL;
    if (shape->count == 0)
        return !has_type || ogmct_reject_setting(error, "data.type needs data.shape");
    if (!has_type || shape->count < 2 || shape->count > 3)
        return ogmct_reject_setting(error, "data.shape needs two or three sizes, and data.type");
    *raw = (ogmct_raw_layout){.rank = (int)shape->count,
                              .sample = sample_of(ogmct_word_of(settings, OGMCT_DATA_TYPE)),
                              .offset = ogmct_count_of(settings, OGMCT_DATA_HEADER)};
    raw->sample.is_swapped =
        ogmct_is(settings, OGMCT_DATA_BYTE_ORDER, "big") != ogmct_is_big_endian();
    for (size_t axis = 0; axis < shape->count; axis++)
        raw->shape[axis] = (size_t)shape->items[axis];
    return true;
}

static bool read_frames(const ogmct_settings *settings, const ogmct_description *file,
                        ogmct_frame_options *frames, ogmct_error *error)
{
    bool flips_both = ogmct_is(settings, OGMCT_DATA_FLIP, "both");
    *frames = (ogmct_frame_options){
        .projections = ogmct_input_of(settings, OGMCT_DATA_PROJECTIONS),
        .parts = file->parts.count,
        .flats = ogmct_input_of(settings, OGMCT_DATA_FLATS),
        .darks = ogmct_input_of(settings, OGMCT_DATA_DARKS),
        .image_key = ogmct_input_of(settings, OGMCT_DATA_IMAGE_KEY),
        .drops_flats = ogmct_is(settings, OGMCT_DATA_FLATS, "none"),
        .drops_darks = ogmct_is(settings, OGMCT_DATA_DARKS, "none"),
        .raw_shape = ogmct_text_of(settings, OGMCT_DATA_SHAPE),
        .has_sinogram_pages = ogmct_is(settings, OGMCT_DATA_LAYOUT, "sinograms"),
        .is_transposed = ogmct_is(settings, OGMCT_DATA_AXIS, "horizontal"),
        .flips_rows = flips_both || ogmct_is(settings, OGMCT_DATA_FLIP, "rows"),
        .flips_columns = flips_both || ogmct_is(settings, OGMCT_DATA_FLIP, "columns"),
        .rows = subrange_of(settings, OGMCT_DATA_ROWS)};
    if (!frames->projections.locator)
        return true;
    frames->projections.locator = ogmct_frames_locator(frames->projections.locator, file);
    return read_raw_layout(settings, &frames->raw, error);
}

static const char *overruled_by_vectors(const ogmct_settings *settings)
{
    static const ogmct_key keys[] = {OGMCT_GEOMETRY_ANGLES,         OGMCT_GEOMETRY_ANGLE_RANGE,
                                     OGMCT_GEOMETRY_ANGLE_START,    OGMCT_GEOMETRY_PITCH,
                                     OGMCT_GEOMETRY_ROW_PITCH,      OGMCT_GEOMETRY_SOURCE_ORIGIN,
                                     OGMCT_GEOMETRY_SOURCE_DETECTOR};
    for (size_t i = 0; i < OGMCT_COUNT(keys); i++) {
        const char *preset = ogmct_key_info_of(keys[i])->preset,
                   *text = ogmct_text_of(settings, keys[i]);
        if (ogmct_is_given(settings, keys[i]) && text && (!preset || strcmp(preset, text) != 0))
            return ogmct_key_info_of(keys[i])->name;
    }
    return ogmct_is(settings, OGMCT_GEOMETRY_DIRECTION, "reversed") ? "geometry.direction" : NULL;
}

/* The rows of a fan that travels see more than one slice each. */
static ogmct_beam beam_of(const ogmct_settings *settings)
{
    ogmct_beam beam = (ogmct_beam)ogmct_word_of(settings, OGMCT_GEOMETRY_TYPE);
    if (ogmct_number_or(settings, OGMCT_GEOMETRY_FEED, NAN) == 0 || beam == OGMCT_PARALLEL)
        return beam;
    return ogmct_is_curved(beam) ? OGMCT_CONE_ARC : OGMCT_CONE;
}

/* In a unit that is not known, the user's distance to the source tells the scale. */
static ogmct_parts parts_of(const ogmct_settings *settings, const ogmct_description *file)
{
    double unit = ogmct_metres_in(ogmct_text_of(settings, OGMCT_GEOMETRY_UNIT)),
           scale = isnan(unit) ? ogmct_number_of(settings, OGMCT_GEOMETRY_SOURCE_ORIGIN) /
                                     file->source_origin
                               : file->metres / unit;
    ogmct_parts parts = file->parts;
    for (size_t part = 0; part < parts.count; part++)
        parts.heights[part] *= scale;
    return parts;
}

static ogmct_layout_options read_layout(const ogmct_settings *settings,
                                        const ogmct_description *file)
{
    ogmct_input angles = ogmct_input_of(settings, OGMCT_GEOMETRY_ANGLES);
    bool is_recorded_list = ogmct_is_recorded(&angles, &file->angles);
    const double *sides = settings->of[OGMCT_IMAGE_SIZE].value.items;
    const ogmct_value *middle = &settings->of[OGMCT_IMAGE_CENTER].value;
    return (ogmct_layout_options){
        .beam = beam_of(settings),
        .whole = {ogmct_count_of(settings, OGMCT_GEOMETRY_VIEWS),
                  ogmct_count_of(settings, OGMCT_GEOMETRY_ROWS),
                  ogmct_count_of(settings, OGMCT_GEOMETRY_COLUMNS)},
        .views = subrange_of(settings, OGMCT_DATA_VIEWS),
        .rows = subrange_of(settings, OGMCT_DATA_ROWS),
        .angles = {.list = angles,
                   .is_in_radians = ogmct_is(settings, OGMCT_GEOMETRY_ANGLE_UNIT, "rad"),
                   .is_unit_given = ogmct_is_given(settings, OGMCT_GEOMETRY_ANGLE_UNIT),
                   .start = ogmct_number_of(settings, OGMCT_GEOMETRY_ANGLE_START),
                   .range = ogmct_number_or(settings, OGMCT_GEOMETRY_ANGLE_RANGE, NAN),
                   .is_inclusive = ogmct_count_of(settings, OGMCT_GEOMETRY_ANGLE_INCLUSIVE),
                   .recorded_step = file->angle_step,
                   .recorded_views = file->views,
                   .may_lose_views = file->may_lose_views,
                   .may_count_preview = file->may_count_preview,
                   .is_recorded_list = is_recorded_list,
                   .is_negated = is_recorded_list && file->has_negated_angles,
                   .is_relative = is_recorded_list && file->has_relative_angles},
        .pitch = ogmct_number_of(settings, OGMCT_GEOMETRY_PITCH),
        .row_pitch = ogmct_number_of(settings, OGMCT_GEOMETRY_ROW_PITCH),
        .source_origin = ogmct_number_of(settings, OGMCT_GEOMETRY_SOURCE_ORIGIN),
        .source_detector = ogmct_is(settings, OGMCT_GEOMETRY_SOURCE_DETECTOR, "auto")
                               ? NAN
                               : ogmct_number_of(settings, OGMCT_GEOMETRY_SOURCE_DETECTOR),
        .center = ogmct_number_or(settings, OGMCT_GEOMETRY_CENTER, NAN),
        .center_row = ogmct_number_or(settings, OGMCT_GEOMETRY_CENTER_ROW, NAN),
        .tilt = ogmct_number_of(settings, OGMCT_GEOMETRY_TILT),
        .slant = ogmct_number_or(settings, OGMCT_GEOMETRY_SLANT, 0),
        .is_slant_unsigned =
            file->has_unsigned_slant && !ogmct_is_given(settings, OGMCT_GEOMETRY_SLANT),
        .is_feed_unsure = !isnan(file->feed) && !ogmct_is_given(settings, OGMCT_GEOMETRY_FEED),
        .is_reversed = ogmct_is(settings, OGMCT_GEOMETRY_DIRECTION, "reversed"),
        .feed = ogmct_number_or(settings, OGMCT_GEOMETRY_FEED, NAN),
        .axis_tilt = ogmct_number_or(settings, OGMCT_GEOMETRY_AXIS_TILT, NAN),
        .parts = parts_of(settings, file),
        .vectors = ogmct_input_of(settings, OGMCT_GEOMETRY_VECTORS),
        .overruled = overruled_by_vectors(settings),
        .is_beam_given = ogmct_is_given(settings, OGMCT_GEOMETRY_TYPE) ||
                         settings->of[OGMCT_GEOMETRY_TYPE].is_automatic,
        .shifts = ogmct_input_of(settings, OGMCT_GEOMETRY_SHIFTS),
        .takes_translations = !ogmct_text_of(settings, OGMCT_GEOMETRY_SHIFTS) ||
                              ogmct_is(settings, OGMCT_GEOMETRY_SHIFTS, "auto"),
        .metres = ogmct_metres_in(ogmct_text_of(settings, OGMCT_GEOMETRY_UNIT)),
        .binning = ogmct_count_of(settings, OGMCT_PREPARE_BINNING),
        .size = {(size_t)sides[0], (size_t)sides[1]},
        .is_size_inherited = settings->of[OGMCT_IMAGE_SIZE].is_automatic,
        .are_slices_inherited = settings->of[OGMCT_IMAGE_SLICES].is_automatic,
        .is_pixel_inherited = settings->of[OGMCT_IMAGE_PIXEL].is_automatic,
        .middle = {middle->items[0], middle->items[1], middle->count == 3 ? middle->items[2] : NAN},
        .slices = ogmct_count_of(settings, OGMCT_IMAGE_SLICES),
        .pixel = ogmct_number_of(settings, OGMCT_IMAGE_PIXEL),
        .is_masked = ogmct_is(settings, OGMCT_IMAGE_MASK, "circle")};
}

static ogmct_reading_options read_reading(const ogmct_settings *settings)
{
    double unstated = ogmct_is(settings, OGMCT_DATA_SATURATION, "none") ? INFINITY : NAN;
    return (ogmct_reading_options){
        .kind = (ogmct_kind)ogmct_word_of(settings, OGMCT_DATA_KIND),
        .open_level = ogmct_number_or(settings, OGMCT_DATA_OPEN_LEVEL, NAN),
        .saturation = ogmct_number_or(settings, OGMCT_DATA_SATURATION, unstated),
        .drops_empty = ogmct_count_of(settings, OGMCT_PREPARE_DROP_EMPTY),
        .applies_exposures = ogmct_count_of(settings, OGMCT_PREPARE_EXPOSURES),
        .interpolates_flats = ogmct_is(settings, OGMCT_PREPARE_FLATS, "interpolate")};
}

static ogmct_switch read_levelling(const ogmct_settings *settings)
{
    if (!ogmct_is(settings, OGMCT_PREPARE_LEVELS, "auto") ||
        !ogmct_is(settings, OGMCT_PREPARE_AIR, "auto"))
        return OGMCT_NO;
    return ogmct_is_given(settings, OGMCT_PREPARE_AIR) ? OGMCT_YES : OGMCT_AUTO;
}

static ogmct_correction_options read_cleaning(const ogmct_settings *settings)
{
    int weighting = ogmct_word_of(settings, OGMCT_DATA_WEIGHTS);
    return (ogmct_correction_options){
        .air = subrange_of(settings, OGMCT_PREPARE_AIR),
        .outliers = ogmct_switch_of(settings, OGMCT_PREPARE_OUTLIERS),
        .starvation = ogmct_switch_of(settings, OGMCT_PREPARE_STARVATION),
        .metal = ogmct_switch_of(settings, OGMCT_PREPARE_METAL),
        .bridges = ogmct_switch_of(settings, OGMCT_PREPARE_BRIDGES),
        .stripes = ogmct_is(settings, OGMCT_PREPARE_STRIPES, "solve")
                       ? OGMCT_YES
                       : ogmct_switch_of(settings, OGMCT_PREPARE_STRIPES),
        .weighting = weighting == OGMCT_NO_WORD ? OGMCT_WEIGHTS_FILE : (ogmct_weighting)weighting,
        .weights = ogmct_input_of(settings, OGMCT_DATA_WEIGHTS),
        .hardening = settings->of[OGMCT_PREPARE_HARDENING].value.items,
        .hardening_terms = settings->of[OGMCT_PREPARE_HARDENING].value.count,
        .fits_hardening = ogmct_is(settings, OGMCT_PREPARE_HARDENING, "auto"),
        .levelling = read_levelling(settings),
        .levels = ogmct_input_of(settings, OGMCT_PREPARE_LEVELS)};
}

static bool read_gaps(const ogmct_value *given, ogmct_gaps *gaps, ogmct_error *error)
{
    if (given->count / 2 > OGMCT_MOST_GAPS)
        return ogmct_reject_setting(error, "data.gaps has more than %d gaps", OGMCT_MOST_GAPS);
    gaps->count = given->count / 2;
    for (size_t i = 0; i < gaps->count; i++) {
        gaps->columns[i] = given->items[2 * i];
        gaps->widths[i] = given->items[2 * i + 1];
    }
    return true;
}

static bool read_lag(const ogmct_value *given, ogmct_lag *lag, ogmct_error *error)
{
    *lag = (ogmct_lag){given->items[0], given->items[1], given->count == 3 ? given->items[2] : NAN};
    return given->count == 0 ||
           (given->count <= 3 && lag->fraction < 1 && lag->views >= 1 && !(lag->start > 1)) ||
           ogmct_reject_setting(error, "prepare.lag takes a fraction below 1, then at least 1 "
                                       "view, and perhaps a start from 0 to 1, as in 0.05, 8");
}

static ogmct_phase_options read_phase(const ogmct_settings *settings)
{
    return (ogmct_phase_options){.delta_beta = ogmct_number_or(settings, OGMCT_PHASE_DELTA_BETA, 0),
                                 .energy = ogmct_number_of(settings, OGMCT_PHASE_ENERGY),
                                 .distance = ogmct_number_of(settings, OGMCT_PHASE_DISTANCE),
                                 .unit = ogmct_text_of(settings, OGMCT_GEOMETRY_UNIT),
                                 .has_pitch = ogmct_is_given(settings, OGMCT_GEOMETRY_PITCH) ||
                                              settings->of[OGMCT_GEOMETRY_PITCH].is_automatic};
}

static ogmct_phantom_options read_phantom(const ogmct_settings *settings)
{
    return (ogmct_phantom_options){.file = ogmct_input_of(settings, OGMCT_PHANTOM_FILE),
                                   .scale = ogmct_number_of(settings, OGMCT_PHANTOM_SCALE),
                                   .offset = ogmct_number_of(settings, OGMCT_PHANTOM_OFFSET),
                                   .width = ogmct_number_of(settings, OGMCT_PHANTOM_WIDTH),
                                   .height = ogmct_number_of(settings, OGMCT_PHANTOM_HEIGHT),
                                   .photons = ogmct_number_of(settings, OGMCT_PHANTOM_PHOTONS),
                                   .rays = ogmct_count_of(settings, OGMCT_PHANTOM_RAYS),
                                   .seed = ogmct_count_of(settings, OGMCT_PHANTOM_SEED)};
}

bool ogmct_read_scan_options(ogmct_context *context, ogmct_settings *settings,
                             const char *config_path, ogmct_scan_options *options)
{
    if (!ogmct_adopt_metadata(context, settings, config_path, &options->file) ||
        !read_frames(settings, &options->file, &options->frames, context->error) ||
        !ogmct_review_shifts(context, settings, &options->frames))
        return false;
    options->layout = read_layout(settings, &options->file);
    options->reading = read_reading(settings);
    options->corrections = read_cleaning(settings);
    options->phase = read_phase(settings);
    options->phantom = read_phantom(settings);
    options->budget =
        ogmct_find_budget(context->team, ogmct_number_or(settings, OGMCT_SOLVER_MEMORY, INFINITY),
                          ogmct_text_of(settings, OGMCT_SOLVER_MEMORY));
    if (options->phase.delta_beta > 0 && isnan(options->layout.source_detector))
        return ogmct_reject_setting(
            context->error,
            "geometry.source_detector is auto, but phase retrieval needs its value");
    return read_gaps(&settings->of[OGMCT_DATA_GAPS].value, &options->layout.gaps, context->error) &&
           read_lag(&settings->of[OGMCT_PREPARE_LAG].value, &options->corrections.lag,
                    context->error);
}
