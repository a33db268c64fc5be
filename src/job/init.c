#include "job/commands.h"
#include "job/config.h"

bool ogmct_command_init(ogmct_task *task)
{
    return ogmct_config_write_template(task->printout, &task->settings, task->error);
}
