#include "base/numeric.h"
#include "commands/commands.h"
#include "config/choices.h"
#include "config/file_metadata.h"
#include "report/config_listing.h"

/* It reads no frames. */
static bool record_scan(ogmct_task *task)
{
    if (!ogmct_read_scan_options(task->context, &task->settings, task->config_path, &task->scan))
        return false;
    ogmct_scan scan;
    bool is_recorded = ogmct_scan_open(task->context, &task->scan, &scan) &&
                       ogmct_record_scan_choices(&task->settings, &scan, task->error);
    ogmct_scan_release(&scan);
    return is_recorded;
}

/* What follows from keys that the user is about to edit, such as the image's size, stays open. */
static bool fill_in(ogmct_task *task, const char *locator)
{
    ogmct_settings *settings = &task->settings;
    if (!ogmct_settings_set(settings, OGMCT_DATA_PROJECTIONS, locator, "", task->error) ||
        (!ogmct_is_given(settings, OGMCT_GEOMETRY_CENTER) &&
         !ogmct_settings_set(settings, OGMCT_GEOMETRY_CENTER, "auto", "", task->error)) ||
        !record_scan(task))
        return false;
    bool is_square = !ogmct_is_given(settings, OGMCT_GEOMETRY_ROW_PITCH) &&
                     task->scan.layout.row_pitch == task->scan.layout.pitch;
    return (!is_square ||
            ogmct_settings_set(settings, OGMCT_GEOMETRY_ROW_PITCH, "", NULL, task->error));
}

static void choose(const ogmct_key *keys, size_t count, ogmct_template *listing)
{
    for (size_t i = 0; i < count; i++)
        listing->is_shown[keys[i]] = true;
}

/* Those that most users change, and those that the file leaves open. `file` is NULL if there is
 * none. */
static void choose_keys(const ogmct_description *file, ogmct_template *listing)
{
    static const ogmct_key usual[] = {OGMCT_DATA_PROJECTIONS, OGMCT_DATA_ROWS,
                                      OGMCT_GEOMETRY_CENTER, OGMCT_PENALTY_SHARPNESS},
                           for_bare_frames[] = {OGMCT_DATA_FLATS,
                                                OGMCT_DATA_DARKS,
                                                OGMCT_GEOMETRY_TYPE,
                                                OGMCT_GEOMETRY_ANGLE_RANGE,
                                                OGMCT_GEOMETRY_ANGLES,
                                                OGMCT_GEOMETRY_PITCH,
                                                OGMCT_GEOMETRY_SOURCE_ORIGIN,
                                                OGMCT_GEOMETRY_SOURCE_DETECTOR},
                           for_described_scans[] = {OGMCT_PREPARE_BINNING, OGMCT_IMAGE_MIN};
    choose(usual, OGMCT_COUNT(usual), listing);
    if (!file || !file->layout) {
        choose(for_bare_frames, OGMCT_COUNT(for_bare_frames), listing);
        return;
    }
    choose(for_described_scans, OGMCT_COUNT(for_described_scans), listing);
    listing->is_shown[OGMCT_GEOMETRY_ANGLE_RANGE] =
        listing->guesses[OGMCT_GEOMETRY_ANGLE_RANGE] != NULL;
    listing
        ->is_shown[isnan(file->source_origin) ? OGMCT_PHASE_DELTA_BETA : OGMCT_PREPARE_HARDENING] =
        true;
    for (ogmct_key key = 0; key < OGMCT_KEY_COUNT; key++)
        listing->is_shown[key] |= listing->guesses[key] && key != OGMCT_GEOMETRY_UNIT;
}

bool ogmct_command_init(ogmct_task *task)
{
    ogmct_template listing = {&task->settings, ogmct_count_of(&task->settings, OGMCT_INIT_ALL)};
    bool has_file = task->operand_count > 0;
    if (has_file) {
        if (!fill_in(task, task->operands[0]))
            return false;
        ogmct_find_guesses(&task->settings, &task->scan.file, listing.guesses);
    }
    choose_keys(has_file ? &task->scan.file : NULL, &listing);
    return ogmct_config_write_template(task->printout, &listing, task->error);
}
