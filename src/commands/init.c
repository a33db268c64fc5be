#include "commands/commands.h"
#include "config/config.h"
#include "config/scanner.h"
#include "io/scanners/xtekct.h"
#include "scan/scan.h"

static bool fill_in(ogmct_task *task, const char *locator)
{
    ogmct_settings *settings = &task->settings;
    if (!(ogmct_is_xtekct(locator)
              ? ogmct_adopt_xtekct(settings, locator, task->error)
              : ogmct_settings_set(settings, OGMCT_DATA_PROJECTIONS, locator, "", task->error)) ||
        (!ogmct_is_given(settings, OGMCT_GEOMETRY_CENTER) &&
         !ogmct_settings_set(settings, OGMCT_GEOMETRY_CENTER, "auto", "", task->error)))
        return false;
    ogmct_scan scan;
    bool is_open = ogmct_scan_open(task, NULL, &scan);
    ogmct_scan_release(&scan);

    /* These follow from keys that the user is about to edit, so they stay open. */
    const ogmct_key dependent[] = {OGMCT_IMAGE_SIZE, OGMCT_IMAGE_SLICES, OGMCT_IMAGE_PIXEL,
                                   OGMCT_GEOMETRY_ROW_PITCH};
    for (size_t i = 0; is_open && i < sizeof dependent / sizeof *dependent; i++)
        is_open = ogmct_is_given(settings, dependent[i]) ||
                  ogmct_settings_set(settings, dependent[i], "", NULL, task->error);
    return is_open;
}

bool ogmct_command_init(ogmct_task *task)
{
    return (task->operand_count == 0 || fill_in(task, task->operands[0])) &&
           ogmct_config_write_template(task->printout, &task->settings, task->error);
}
