/* The steps of a run into files, for a batch to come between. */
#ifndef OGMCT_COMMANDS_RUN_H
#define OGMCT_COMMANDS_RUN_H

#include "commands/reconstruction.h"

/* With --resume, takes the choices that the checkpoint was made with. It comes before all steps. */
bool ogmct_recall_settings(ogmct_task *task);

/* Once the scan is open: takes the output directory, calibrates, and cuts the volume into slabs. */
bool ogmct_plan_run(ogmct_reconstruction *run);

/* One of these comes last. The second leaves the checkpoint. */
bool ogmct_print_plan(ogmct_reconstruction *run);
bool ogmct_solve_into_files(ogmct_reconstruction *run, ogmct_receiver receiver);

#endif
