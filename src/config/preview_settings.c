#include "config/preview_settings.h"

#include "base/memory.h"
#include "base/number.h"
#include "base/numeric.h"

#include <stdlib.h>

/* Whether a key was given can matter, so that stays as it is. */
static bool change(ogmct_settings *settings, ogmct_key key, const char *text, ogmct_error *error)
{
    return ogmct_is_given(settings, key) ? ogmct_settings_set(settings, key, text, "", error)
                                         : ogmct_settings_resolve(settings, key, text, error);
}

static bool change_number(ogmct_settings *settings, ogmct_key key, double number,
                          ogmct_error *error)
{
    return isnan(number) || change(settings, key, ogmct_exact_text(number).text, error);
}

bool ogmct_take_swept_value(ogmct_settings *settings, const ogmct_swept_key *sweep, size_t index,
                            ogmct_error *error)
{
    return change_number(settings, sweep->key, sweep->values.items[index], error);
}

static bool keep(ogmct_settings *settings, const ogmct_settings *found, const ogmct_key *keys,
                 size_t count, ogmct_error *error)
{
    for (const ogmct_key *key = keys; key < keys + count; key++)
        if (ogmct_is_open(settings, *key) && ogmct_text_of(found, *key) &&
            !change(settings, *key, ogmct_text_of(found, *key), error))
            return false;
    return true;
}

bool ogmct_keep_alignment(ogmct_settings *settings, const ogmct_settings *found,
                          const ogmct_calibration *calibration, ogmct_error *error)
{
    static const ogmct_key keys[] = {OGMCT_GEOMETRY_CENTER,      OGMCT_GEOMETRY_CENTER_ROW,
                                     OGMCT_GEOMETRY_TILT,        OGMCT_GEOMETRY_AXIS_TILT,
                                     OGMCT_GEOMETRY_DIRECTION,   OGMCT_GEOMETRY_SLANT,
                                     OGMCT_GEOMETRY_ANGLE_RANGE, OGMCT_GEOMETRY_SOURCE_DETECTOR,
                                     OGMCT_GEOMETRY_FEED,        OGMCT_DATA_GAPS,
                                     OGMCT_PREPARE_LAG,          OGMCT_DATA_KIND};
    if (!keep(settings, found, keys, OGMCT_COUNT(keys), error))
        return false;
    const ogmct_shifts *shifts = &calibration->loader.layout.shifts;
    if (!shifts->of)
        return change(settings, OGMCT_GEOMETRY_SHIFTS, "none", error);
    ogmct_value type;
    return ogmct_value_parse(ogmct_key_info_of(OGMCT_DATA_TYPE), "float64", &type, error) &&
           ogmct_settings_set_array(
               settings, OGMCT_GEOMETRY_SHIFTS,
               (ogmct_given_array){shifts->of, type.word, {1, shifts->views, 3}}, error);
}

bool ogmct_scale_up_choices(ogmct_settings *settings, const ogmct_settings *found,
                            ogmct_coarseness coarseness, ogmct_error *error)
{
    static const ogmct_key keys[] = {OGMCT_PREPARE_METAL, OGMCT_IMAGE_OVERHANG,
                                     OGMCT_PENALTY_PRIOR, OGMCT_PENALTY_BLEND,
                                     OGMCT_PENALTY_DELTA, OGMCT_PENALTY_MATERIALS};
    return keep(settings, found, keys, OGMCT_COUNT(keys), error) &&
           change_number(settings, OGMCT_PENALTY_BETA,
                         ogmct_number_of(found, OGMCT_PENALTY_BETA) * (double)coarseness.view_step,
                         error) &&
           (!ogmct_is_open(settings, OGMCT_IMAGE_MARGIN) ||
            change_number(settings, OGMCT_IMAGE_MARGIN,
                          ogmct_number_of(found, OGMCT_IMAGE_MARGIN) * (double)coarseness.binning,
                          error));
}

/* Of the keys that count pixels, or name images, of the full grid. */
static bool coarsen_grid(ogmct_settings *settings, const ogmct_geometry *full, size_t binning,
                         ogmct_error *error)
{
    double factor = (double)binning;
    ogmct_geometry coarse = {.width = ogmct_pieces(full->width, binning),
                             .height = ogmct_pieces(full->height, binning)};
    return change(settings, OGMCT_IMAGE_SIZE, ogmct_spell_size(&coarse).text, error) &&
           change_number(settings, OGMCT_IMAGE_PIXEL, full->pixel * factor, error) &&
           change_number(settings, OGMCT_IMAGE_SLICES,
                         ogmct_crosses_slices(full) ? (double)ogmct_pieces(full->slices, binning)
                                                    : NAN,
                         error) &&
           change_number(settings, OGMCT_IMAGE_MARGIN,
                         ceil(ogmct_number_or(settings, OGMCT_IMAGE_MARGIN, NAN) / factor),
                         error) &&
           change(settings, OGMCT_IMAGE_REGION, "all", error) &&
           (!ogmct_path_of(settings, OGMCT_SOLVER_START) ||
            change(settings, OGMCT_SOLVER_START, "fbp", error)) &&
           (!ogmct_path_of(settings, OGMCT_IMAGE_MASK) ||
            (change(settings, OGMCT_IMAGE_MASK, "circle", error) &&
             change(settings, OGMCT_IMAGE_SUPPORT, "auto", error)));
}

/* Solving for the rings of every raw row would take longer than all else. Fewer views have less
 * weight against the penalty. */
bool ogmct_coarsen_settings(ogmct_settings *settings, const ogmct_scan *full,
                            ogmct_coarseness coarseness, ogmct_error *error)
{
    const ogmct_layout *layout = &full->layout;
    ogmct_selection views = layout->views;
    ogmct_phrase thinned =
        ogmct_phrase_of("%zu:%zu:%zu", views.start, ogmct_selected(views, views.count - 1) + 1,
                        views.step * coarseness.view_step);
    return change_number(settings, OGMCT_PREPARE_BINNING,
                         (double)(layout->binning * coarseness.binning), error) &&
           change(settings, OGMCT_DATA_VIEWS, thinned.text, error) &&
           change_number(settings, OGMCT_PHANTOM_WIDTH,
                         full->has_phantom ? full->phantom.width : NAN, error) &&
           change_number(settings, OGMCT_PENALTY_BETA,
                         ogmct_number_or(settings, OGMCT_PENALTY_BETA, NAN) /
                             (double)coarseness.view_step,
                         error) &&
           (!ogmct_crosses_slices(&layout->geometry) ||
            change(settings, OGMCT_PREPARE_STRIPES, "no", error)) &&
           coarsen_grid(settings, &layout->geometry, coarseness.binning, error);
}
