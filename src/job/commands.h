/* The commands behind ogmct.h, each in a file of its name. */
#ifndef OGMCT_JOB_COMMANDS_H
#define OGMCT_JOB_COMMANDS_H

#include "job/task.h"

typedef bool ogmct_command(ogmct_task *task);

ogmct_command ogmct_command_run, ogmct_command_simulate, ogmct_command_project,
    ogmct_command_matrix, ogmct_command_compare, ogmct_command_init;

#endif
