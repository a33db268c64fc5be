#include "source/illumination.h"

#include "base/memory.h"
#include "io/arrays/keyed_frames.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
    ogmct_context *context;
    const ogmct_scan_options *options;
    const ogmct_frames *frames;
    const ogmct_layout *layout;
    ogmct_illumination *light;
    size_t flat_count;
    bool has_keyed_flats;
    double *flat_times, *flat_exposures;
} lighting;

static bool is_kept(const lighting *work, size_t flat)
{
    return !work->frames->is_flat_dropped || !work->frames->is_flat_dropped[flat];
}

static bool has_recorded_flats(const lighting *work)
{
    return ogmct_is_recorded(&work->options->frames.flats, &work->options->file.flats);
}

static void time_by_keys(const lighting *work)
{
    const ogmct_frames *frames = work->frames;
    for (size_t frame = 0, views = 0, flats = 0; frame < frames->key_count; frame++) {
        if (frames->keys[frame] == OGMCT_KEY_FLAT && flats < work->flat_count)
            work->flat_times[flats++] = (double)views - 0.5;
        views += frames->keys[frame] == OGMCT_KEY_PROJECTION;
    }
}

static void time_by_sets(const lighting *work)
{
    const ogmct_description *file = &work->options->file;
    size_t flats = 0, before = 0;
    for (const ogmct_flat_set *set = file->flat_sets; set < file->flat_sets + file->flat_set_count;
         set++) {
        before = set->views_before > before ? set->views_before : before;
        for (size_t i = 0; i < set->flats && flats < work->flat_count; i++)
            work->flat_times[flats++] =
                (double)ogmct_min_size(before, work->layout->whole.views) - 0.5;
    }
    for (; flats > 0 && flats < work->flat_count; flats++)
        work->flat_times[flats] = work->flat_times[flats - 1];
}

static bool is_exposure(double value)
{
    return value > 0 && value < INFINITY;
}

/* Of the frames in use, how many have a value that can be an exposure, and how many have not. */
static void count_values(const lighting *work, const double *views, const double *flats,
                         size_t counts[2])
{
    for (size_t view = 0; view < work->layout->detector.views; view++)
        counts[is_exposure(views[ogmct_view_at(work->layout, view)])]++;
    for (size_t flat = 0; work->has_keyed_flats && flat < work->flat_count; flat++)
        counts[is_exposure(flats[flat])] += is_kept(work, flat);
}

/* Values count relative to the highest among the views, where air is brightest. Flats from another
 * file are taken to match that. */
static void scale_by(const lighting *work, const double *views, const double *flats)
{
    double highest = 0;
    for (size_t view = 0; view < work->layout->whole.views; view++)
        highest = is_exposure(views[view]) ? fmax(highest, views[view]) : highest;
    for (size_t view = 0; view < work->layout->whole.views; view++)
        work->light->exposures[view] *= views[view] / highest;
    for (size_t flat = 0; work->has_keyed_flats && flat < work->flat_count; flat++)
        work->flat_exposures[flat] *= flats[flat] / highest;
}

/* A list of nothing but zeros or NaN only holds a place. */
static bool apply_values(const lighting *work, const char *name, const double *views,
                         const double *flats)
{
    size_t counts[2] = {0};
    count_values(work, views, flats, counts);
    if (counts[false] == 0)
        scale_by(work, views, flats);
    return counts[false] == 0 || counts[true] == 0 ||
           ogmct_warn(work->context, "%s is not applied, as it is not above 0 for %zu frames", name,
                      counts[false]);
}

static bool apply_list(const lighting *work, const ogmct_locator *list)
{
    if (!*list->text)
        return true;
    ogmct_error error;
    ogmct_phrase unit;
    double *views = ogmct_values_for(work->frames, list, OGMCT_KEY_PROJECTION,
                                     work->layout->whole.views, &unit, &error),
           *flats = views && work->has_keyed_flats
                        ? ogmct_values_for(work->frames, list, OGMCT_KEY_FLAT, work->flat_count,
                                           &unit, &error)
                        : NULL;
    bool is_done = views && (flats || !work->has_keyed_flats)
                       ? apply_values(work, list->text, views, flats)
                       : ogmct_warn(work->context, "an exposure is not applied: %s", error.message);
    free(views);
    free(flats);
    return is_done;
}

static bool find_exposures(const lighting *work)
{
    const ogmct_description *file = &work->options->file;
    bool is_applied = work->options->reading.applies_exposures;
    for (size_t view = 0; view < work->layout->whole.views; view++)
        work->light->exposures[view] = 1;
    for (size_t flat = 0; flat < work->flat_count; flat++)
        work->flat_exposures[flat] =
            is_applied && has_recorded_flats(work) && file->flat_exposure > 0 ? file->flat_exposure
                                                                              : 1;
    return !is_applied || (apply_list(work, &file->monitor) && apply_list(work, &file->count_time));
}

static void group_flats(const lighting *work)
{
    ogmct_illumination *light = work->light;
    light->groups[0] = (ogmct_flat_group){.exposure = 1};
    for (size_t flat = 0, end = 0; flat < work->flat_count; flat = end) {
        double sum = 0, count = 0;
        for (; end < work->flat_count && work->flat_times[end] == work->flat_times[flat]; end++) {
            sum += is_kept(work, end) ? work->flat_exposures[end] : 0;
            count += is_kept(work, end);
        }
        if (count > 0)
            light->groups[light->group_count++] =
                (ogmct_flat_group){{flat, end}, work->flat_times[flat], sum / count};
    }
    light->group_count += light->group_count == 0;
    light->is_steady = light->group_count == 1;
    for (size_t view = 0; view < work->layout->detector.views; view++)
        light->is_steady &=
            fabs(light->exposures[ogmct_view_at(work->layout, view)] / light->groups[0].exposure -
                 1) < 1e-9;
}

static bool light_up(const lighting *work)
{
    if (work->options->reading.interpolates_flats && work->has_keyed_flats)
        time_by_keys(work);
    else if (work->options->reading.interpolates_flats && has_recorded_flats(work))
        time_by_sets(work);
    if (!find_exposures(work))
        return false;
    group_flats(work);
    return true;
}

bool ogmct_find_illumination(ogmct_context *context, const ogmct_scan_options *options,
                             const ogmct_frames *frames, const ogmct_layout *layout,
                             ogmct_illumination *light)
{
    ogmct_error *error = context->error;
    size_t flats = ogmct_exposure_count(frames->flats, layout);
    *light = (ogmct_illumination){ogmct_allocate(flats + 1, sizeof *light->groups, error), 0,
                                  ogmct_allocate(layout->whole.views, sizeof(double), error)};
    lighting work = {context,
                     options,
                     frames,
                     layout,
                     light,
                     flats,
                     flats > 0 && !options->frames.flats.locator,
                     ogmct_allocate(flats + 1, sizeof(double), error),
                     ogmct_allocate(flats + 1, sizeof(double), error)};
    bool is_found = light->groups && light->exposures && work.flat_times && work.flat_exposures &&
                    light_up(&work);
    free(work.flat_times);
    free(work.flat_exposures);
    return is_found;
}

void ogmct_illumination_release(ogmct_illumination *light)
{
    free(light->groups);
    free(light->exposures);
}
