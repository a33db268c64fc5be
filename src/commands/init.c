#include "commands/commands.h"
#include "config/choices.h"
#include "report/config_listing.h"

/* What follows from keys that the user is about to edit, such as the image's size, stays open. */
static bool fill_in(ogmct_task *task, const char *locator)
{
    ogmct_settings *settings = &task->settings;
    if (!ogmct_settings_set(settings, OGMCT_DATA_PROJECTIONS, locator, "", task->error) ||
        (!ogmct_is_given(settings, OGMCT_GEOMETRY_CENTER) &&
         !ogmct_settings_set(settings, OGMCT_GEOMETRY_CENTER, "auto", "", task->error)))
        return false;
    ogmct_scan scan;
    bool is_filled = ogmct_open_scan(task, NULL, &scan) &&
                     ogmct_record_scan_choices(settings, &scan, task->error);
    ogmct_scan_release(&scan);
    bool is_square = !ogmct_is_given(settings, OGMCT_GEOMETRY_ROW_PITCH) &&
                     task->scan.layout.row_pitch == task->scan.layout.pitch;
    return is_filled && (!is_square || ogmct_settings_set(settings, OGMCT_GEOMETRY_ROW_PITCH, "",
                                                          NULL, task->error));
}

bool ogmct_command_init(ogmct_task *task)
{
    return (task->operand_count == 0 || fill_in(task, task->operands[0])) &&
           ogmct_config_write_template(task->printout, &task->settings, task->error);
}
