#include "commands/commands.h"
#include "config/choices.h"
#include "config/file_metadata.h"
#include "report/config_listing.h"

/* It reads no frames. */
static bool record_scan(ogmct_task *task)
{
    if (!ogmct_read_scan_options(task->context, &task->settings, task->config_path, &task->scan))
        return false;
    task->scan.reading.drops_empty = task->scan.layout.takes_translations = false;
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

bool ogmct_command_init(ogmct_task *task)
{
    const char *guesses[OGMCT_KEY_COUNT] = {NULL};
    if (task->operand_count > 0) {
        if (!fill_in(task, task->operands[0]))
            return false;
        ogmct_find_guesses(&task->settings, &task->scan.file, guesses);
    }
    return ogmct_config_write_template(task->printout, &task->settings, guesses, task->error);
}
