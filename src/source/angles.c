#include "source/angles.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/units.h"
#include "geometry/regular.h"
#include "io/arrays/keyed_frames.h"
#include "io/text/forms.h"

#include <stdlib.h>

/* Degrees that are read as radians stay below it, and get a warning that names the unit. */
enum { MOST_TURNS_PER_VIEW = 10 };

/* Radians: a helix with longer steps than this was more likely given in degrees. */
#define LONGEST_STEP 0.3

/* A scanner may take a last frame at the first one's angle. */
static bool check_recorded_views(ogmct_context *context, const ogmct_angle_options *options,
                                 size_t views)
{
    double extra = (double)views - options->recorded_views;
    bool uses_step = !options->list.locator && isnan(options->range);
    if (!(options->recorded_views > 0) || extra == 0 || extra == 1 ||
        (extra == -1 && options->may_count_preview))
        return true;
    if (!options->may_lose_views)
        return !uses_step ||
               ogmct_reject_setting(context->error,
                                    "data.projections has %zu views, but the scanner recorded %g",
                                    views, options->recorded_views);
    return (options->list.locator && !options->is_recorded_list) ||
           ogmct_warn(
               context, "data.projections has %zu views, but num_angles is %g; %s", views,
               options->recorded_views,
               options->list.locator
                   ? "the angles are right only if theta leaves out the frames that were lost"
                   : "unless only the last ones were lost, the angles are wrong: give "
                     "geometry.angles");
}

static bool space_evenly(const ogmct_angle_options *options, bool needs_whole_turn,
                         ogmct_angles *angles, ogmct_error *error)
{
    angles->start = options->start;
    angles->steps = (double)(angles->count - (angles->count > 1 && options->is_inclusive));
    double half_turn = options->is_in_radians ? OGMCT_PI : 180;
    angles->range = !isnan(options->range) ? options->range
                    : fabs(options->recorded_step) > 0
                        ? options->recorded_step * angles->steps * (half_turn / 180)
                        : (needs_whole_turn ? 2 : 1) * half_turn;
    angles->radians = ogmct_allocate(angles->count, sizeof *angles->radians, error);
    for (size_t view = 0; angles->radians && view < angles->count; view++)
        angles->radians[view] = ogmct_even_angle(angles, view);
    return angles->radians != NULL;
}

static bool take_unit(ogmct_context *context, const ogmct_angle_options *options, const char *unit,
                      ogmct_angles *angles)
{
    double radians = ogmct_radians_in(unit);
    if (!*unit)
        return true;
    if (options->is_unit_given)
        return isnan(radians) || (radians == 1) == options->is_in_radians ||
               ogmct_warn(context,
                          "geometry.angle_unit is %s, but the file says that its angles are in %s",
                          options->is_in_radians ? "rad" : "deg", unit);
    angles->has_own_unit = true;
    angles->were_in_radians = radians == 1;
    return !isnan(radians) ||
           ogmct_reject_setting(
               context->error,
               "geometry.angles is in '%s', which is unknown; set geometry.angle_unit", unit);
}

/* A list may have an angle for every frame, flats and darks included. */
static void keep_projections(const ogmct_frames *frames, ogmct_angles *angles)
{
    if (angles->count != frames->key_count)
        return;
    angles->count = 0;
    for (size_t frame = 0; frame < frames->key_count; frame++)
        if (frames->keys[frame] == OGMCT_KEY_PROJECTION)
            angles->radians[angles->count++] = angles->radians[frame];
}

static bool read_list(ogmct_context *context, const ogmct_angle_options *options,
                      const ogmct_frames *frames, ogmct_angles *angles)
{
    size_t views = angles->count;
    ogmct_phrase unit;
    angles->radians = ogmct_read_numbers(&options->list, &ogmct_angle_form, &angles->count, &unit,
                                         context->error);
    if (!angles->radians || !take_unit(context, options, unit.text, angles))
        return false;
    keep_projections(frames, angles);
    for (size_t view = 0; options->is_negated && view < angles->count; view++)
        angles->radians[view] = -angles->radians[view];
    for (size_t view = 0; options->is_relative && view < angles->count; view++)
        angles->radians[view] += options->start;
    /* It lists the frame that closes the turn, which may not have been kept. */
    angles->count -= options->is_recorded_list && !options->may_lose_views &&
                     (double)views == options->recorded_views && angles->count == views + 1;
    if (views > 0 && angles->count != views)
        return ogmct_reject_setting(
            context->error, "geometry.angles has %zu values, but %s %zu views", angles->count,
            frames->projections ? "data.projections has" : "geometry.views asks for", views);
    return isnan(options->range) ||
           ogmct_warn(context,
                      "geometry.angle_range has no effect, because geometry.angles is given");
}

/* Degrees taken for radians, or the reverse, give a smear and no other sign. */
static bool check_span(ogmct_context *context, const char *key, const double *angles, size_t views,
                       bool is_in_radians, bool is_helix)
{
    double least = angles[0], most = angles[0];
    for (size_t view = 0; view < views; view++) {
        if (!(fabs(angles[view]) <= 1e9))
            return ogmct_reject_setting(
                context->error, "geometry.angles has %g for view %zu, which cannot be an angle",
                angles[view], view);
        least = ogmct_min(least, angles[view]);
        most = ogmct_max(most, angles[view]);
    }
    double span = most - least;
    double turns = span / (is_in_radians ? 2 * OGMCT_PI : 360);
    if (turns > MOST_TURNS_PER_VIEW * (double)views)
        return ogmct_reject_setting(
            context->error,
            "%s spans %.4g turns in %zu views, but may span at most %d turns for each view", key,
            turns, views, MOST_TURNS_PER_VIEW);
    if (views > 1 && span == 0)
        return ogmct_warn(context, "all %zu views have the same angle", views);
    if (!is_in_radians && views > 2 && span < 6.5)
        return ogmct_warn(context,
                          "the angles span only %.3g degrees; if they are radians, set "
                          "geometry.angle_unit = rad",
                          span);
    return !is_in_radians ||
           span <= (is_helix ? LONGEST_STEP * (double)views : 0) + 4.5 * OGMCT_PI ||
           ogmct_warn(
               context,
               "the angles span %.4g radians; if they are degrees, set geometry.angle_unit = deg",
               span);
}

/* A stage may count from 0 again in each turn of a helix. */
static bool is_within_a_turn(const ogmct_angles *angles)
{
    ogmct_angle_span span = ogmct_angle_span_of(angles->radians, angles->count);
    return span.most - span.least < 2 * OGMCT_PI + OGMCT_DEGREE / 5;
}

static bool find_in_one_part(ogmct_context *context, const ogmct_layout_options *options,
                             const ogmct_frames *frames, size_t views, ogmct_angles *angles)
{
    const ogmct_angle_options *given = &options->angles;
    *angles = (ogmct_angles){NULL, views, given->is_in_radians, .range = NAN};
    if (!given->list.locator && views == 0)
        return ogmct_reject(context->error,
                            "geometry.views is missing: set it, or give geometry.angles");
    if (!(given->list.locator
              ? read_list(context, given, frames, angles)
              : space_evenly(given, options->beam != OGMCT_PARALLEL || options->axis_tilt != 0,
                             angles, context->error)) ||
        !check_recorded_views(context, given, angles->count) ||
        !check_span(context, given->list.locator ? "geometry.angles" : "geometry.angle_range",
                    angles->radians, angles->count, angles->were_in_radians, options->feed != 0))
        return false;
    for (size_t view = 0; !angles->were_in_radians && view < angles->count; view++)
        angles->radians[view] *= OGMCT_DEGREE;
    if (options->feed != 0 && given->list.locator && is_within_a_turn(angles))
        ogmct_unwrap_angles(angles->radians, angles->count);
    return true;
}

static bool repeat_for_parts(size_t parts, ogmct_angles *angles, ogmct_error *error)
{
    double *all = ogmct_allocate(parts, angles->count * sizeof *all, error);
    if (!all)
        return false;
    angles->period = angles->count;
    angles->count *= parts;
    for (size_t view = 0; view < angles->count; view++)
        all[view] = angles->radians[view % angles->period];
    free(angles->radians);
    angles->radians = all;
    return true;
}

bool ogmct_find_angles(ogmct_context *context, const ogmct_layout_options *options,
                       const ogmct_frames *frames, size_t views, ogmct_angles *angles)
{
    size_t parts = options->parts.count;
    return find_in_one_part(context, options, frames, parts > 1 ? views / parts : views, angles) &&
           (parts < 2 || repeat_for_parts(parts, angles, context->error));
}
