#include "config/saved_choices.h"

#include "base/number.h"
#include "io/system/input.h"
#include "report/config_listing.h"
#include "scan/fingerprint.h"

#include <math.h>
#include <string.h>

/* Configs of 0.1 and 0.2 do not say what a value was worked out for. */
#define UNKNOWN_BASIS INFINITY

/* Whether the value is one that a run writes, so that nobody has edited it since. */
static bool is_as_written(const ogmct_settings *settings, ogmct_key key, const char *table)
{
    const char *path = ogmct_path_of(settings, key);
    return path ? strcmp(ogmct_base_name(path), table) == 0 : ogmct_is(settings, key, "none");
}

bool ogmct_read_saved_choice(ogmct_settings *settings, ogmct_key key, const char *comment,
                             ogmct_error *error)
{
    if (strncmp(comment, OGMCT_WORKED_OUT, strlen(OGMCT_WORKED_OUT)) != 0)
        return true;
    /* Configs of 0.2 name their scan's levels of air, which each run now finds for itself. */
    if (key == OGMCT_PREPARE_AIR || key == OGMCT_PREPARE_LEVELS)
        return !is_as_written(settings, key, "levels.txt") ||
               ogmct_settings_set(settings, key, "", NULL, error);
    double basis;
    if ((key == OGMCT_PENALTY_BETA && settings->of[key].value.count == 1) ||
        (key == OGMCT_GEOMETRY_SHIFTS && ogmct_path_of(settings, key) &&
         is_as_written(settings, key, "shifts.txt")))
        settings->of[key].basis =
            ogmct_parse_number(strrchr(comment, ' ') + 1, &basis) ? basis : UNKNOWN_BASIS;
    return true;
}

bool ogmct_follow_sharpness(ogmct_context *context, ogmct_settings *settings)
{
    ogmct_setting *beta = &settings->of[OGMCT_PENALTY_BETA];
    double sharpness = ogmct_number_of(settings, OGMCT_PENALTY_SHARPNESS), basis = beta->basis;
    if (isnan(basis))
        return sharpness == 0 || !beta->origin || beta->value.count == 0 ||
               ogmct_warn(context, "penalty.sharpness has no effect, since penalty.beta is given");
    if (basis == UNKNOWN_BASIS && sharpness != 0)
        return ogmct_settings_set(settings, OGMCT_PENALTY_BETA, "", NULL, context->error);
    double moved = beta->value.items[0] * (basis == UNKNOWN_BASIS ? 1 : exp2(basis - sharpness));
    bool is_set = ogmct_settings_set(settings, OGMCT_PENALTY_BETA, ogmct_exact_text(moved).text,
                                     beta->origin, context->error);
    beta->basis = sharpness;
    return is_set;
}

bool ogmct_review_shifts(ogmct_context *context, ogmct_settings *settings,
                         const ogmct_frame_options *frames)
{
    double basis = settings->of[OGMCT_GEOMETRY_SHIFTS].basis;
    if (isnan(basis) || !frames->projections.locator)
        return true;
    /* Its warnings come when the scan itself is opened. */
    ogmct_context quiet = {context->error};
    ogmct_frames opened;
    uint32_t identity;
    bool is_known = ogmct_frames_open(&quiet, frames, &opened) &&
                    ogmct_identify_scan(opened.projections, &identity, context->error);
    ogmct_frames_release(&opened);
    ogmct_context_release(&quiet);
    return is_known &&
           (basis == identity ||
            (ogmct_note(context,
                        "geometry.shifts may be another scan's, so they are found again") &&
             ogmct_settings_set(settings, OGMCT_GEOMETRY_SHIFTS, "auto", "", context->error)));
}
