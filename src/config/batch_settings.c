#include "config/batch_settings.h"

#include "base/number.h"
#include "io/text/config_file.h"
#include "report/config_listing.h"
#include "source/default_volume.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The first two are the sides of the grid. */
enum { SIDES = 2 };
static const ogmct_key shared_keys[OGMCT_SHARED_KEYS] = {
    OGMCT_IMAGE_SIZE,    OGMCT_IMAGE_SLICES, OGMCT_IMAGE_PIXEL,  OGMCT_PENALTY_PRIOR,
    OGMCT_PENALTY_BLEND, OGMCT_PENALTY_BETA, OGMCT_PENALTY_DELTA};

bool ogmct_is_scan_config(const ogmct_settings *settings, const char *config_path)
{
    const char *scan = ogmct_path_of(settings, OGMCT_DATA_PROJECTIONS);
    return config_path && scan && strcmp(scan, config_path) == 0;
}

static bool is_shared(ogmct_key key)
{
    for (size_t i = 0; i < OGMCT_SHARED_KEYS; i++)
        if (shared_keys[i] == key)
            return true;
    return key == OGMCT_PENALTY_MATERIALS;
}

/* No run searches for the first three unasked, so they stay unless a scan's file has its own. */
static bool forget(ogmct_settings *settings, ogmct_key key, ogmct_error *error)
{
    if (key == OGMCT_GEOMETRY_SOURCE_DETECTOR || key == OGMCT_GEOMETRY_FEED ||
        key == OGMCT_GEOMETRY_AXIS_TILT)
        return ogmct_settings_set(settings, key, ogmct_text_of(settings, key), NULL, error);
    return ogmct_settings_set(settings, key, key == OGMCT_PREPARE_HARDENING ? "auto" : "", "",
                              error);
}

typedef struct {
    ogmct_settings *settings;
    const char *path;
    size_t forgotten;
} review;

/* A value that has been set since has another origin. */
static bool review_entry(void *context, const ogmct_config_entry *entry, ogmct_error *error)
{
    review *config = context;
    ogmct_key key;
    if (!ogmct_find_key(entry->name, &key, error))
        return false;
    char origin[PATH_MAX + 32];
    snprintf(origin, sizeof origin, "%s:%zu", config->path, entry->line);
    if (strncmp(entry->comment, OGMCT_WORKED_OUT, strlen(OGMCT_WORKED_OUT)) != 0 ||
        is_shared(key) || !ogmct_is_given(config->settings, key) ||
        strcmp(config->settings->of[key].origin, origin) != 0)
        return true;
    config->forgotten++;
    return forget(config->settings, key, error);
}

/* A scan's file has no entries, and a pipe has none the second time. */
bool ogmct_forget_findings(ogmct_context *context, ogmct_settings *settings,
                           const char *config_path)
{
    review config = {settings, config_path};
    if (config_path && !ogmct_is_scan_config(settings, config_path))
        ogmct_config_file_read(config_path, review_entry, &config, &(ogmct_error){0});
    return config.forgotten == 0 ||
           ogmct_note(context,
                      "what %s marks as " OGMCT_WORKED_OUT " is found for each scan, but for the "
                      "grid and the strength; delete such a comment to keep its value",
                      config_path);
}

void ogmct_describe_shared(const ogmct_settings *settings, ogmct_shared_choices *shared)
{
    for (size_t i = 0; i < OGMCT_SHARED_KEYS; i++)
        if (settings->of[shared_keys[i]].is_automatic)
            snprintf(shared->values[i].text, sizeof shared->values[i].text, "%s",
                     ogmct_text_of(settings, shared_keys[i]));
}

static void lengthen(ogmct_number_text *count, double *length, double needed)
{
    size_t pixels = strtoul(count->text, NULL, 10);
    if (pixels == 0 || !(*length > 0))
        return;
    size_t grown = ogmct_grown_side(pixels, (double)pixels * needed / *length);
    snprintf(count->text, sizeof count->text, "%zu", grown);
    *length *= (double)grown / (double)pixels;
}

ogmct_shared_choices ogmct_grid_for_all(const ogmct_shared_choices *grids, size_t count, size_t own)
{
    ogmct_shared_choices grid = grids[own];
    for (size_t i = 0; i < count; i++)
        if (strcmp(grid.unit.text, grids[i].unit.text) == 0) {
            lengthen(&grid.values[0], &grid.width, grids[i].width);
            lengthen(&grid.values[1], &grid.height, grids[i].height);
        }
    for (size_t i = 0; i < SIDES; i++)
        if (strcmp(grid.values[i].text, grids[own].values[i].text) == 0)
            *grid.values[i].text = '\0';
    return grid;
}

ogmct_shared_choices ogmct_grid_choices(const ogmct_settings *settings, const ogmct_geometry *image,
                                        const char *unit)
{
    size_t counts[SIDES] = {image->width, ogmct_crosses_slices(image) ? image->slices : 0};
    ogmct_shared_choices grid = {.width = (double)counts[0] * image->pixel,
                                 .height = (double)counts[1] * image->pixel};
    for (size_t i = 0; i < SIDES; i++)
        if (counts[i] > 0 && !ogmct_is_given(settings, shared_keys[i]))
            snprintf(grid.values[i].text, sizeof grid.values[i].text, "%zu", counts[i]);
    snprintf(grid.unit.text, sizeof grid.unit.text, "%s", unit);
    return grid;
}

bool ogmct_settle_scan(ogmct_settings *settings, const char *scan, const char *directory,
                       bool resumes, const ogmct_shared_choices *shared, ogmct_error *error)
{
    for (size_t i = 0; i < OGMCT_SHARED_KEYS; i++)
        if (*shared->values[i].text && ogmct_is_open(settings, shared_keys[i]) &&
            !ogmct_settings_resolve(settings, shared_keys[i], shared->values[i].text, error))
            return false;
    return ogmct_settings_set(settings, OGMCT_DATA_PROJECTIONS, scan, "", error) &&
           ogmct_settings_set(settings, OGMCT_OUTPUT_DIRECTORY, directory, "", error) &&
           ogmct_settings_set(settings, OGMCT_RUN_RESUME, resumes ? "yes" : "no", "", error);
}

bool ogmct_record_range(ogmct_settings *settings, ogmct_interval range, ogmct_error *error)
{
    return ogmct_settings_resolve(settings, OGMCT_OUTPUT_RANGE,
                                  ogmct_phrase_of("%s, %s", ogmct_exact_text(range.low).text,
                                                  ogmct_exact_text(range.high).text)
                                      .text,
                                  error);
}
