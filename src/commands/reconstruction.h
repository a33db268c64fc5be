/* The steps that a run and a preview share. */
#ifndef OGMCT_COMMANDS_RECONSTRUCTION_H
#define OGMCT_COMMANDS_RECONSTRUCTION_H

#include "commands/task.h"
#include "output/output.h"

/* Each step's options, and what it makes. The caller sets the task and zeroes the rest. */
typedef struct {
    ogmct_task *task;
    ogmct_method_list methods;
    ogmct_scan scan;
    ogmct_calibration_options calibration_options;
    ogmct_calibration calibration;
    ogmct_problem_options problem_options;
    ogmct_volume_options volume_options;
    ogmct_checkpoint checkpoint;
    ogmct_slabs slabs;
    ogmct_output output;
} ogmct_reconstruction;

void ogmct_reconstruction_release(ogmct_reconstruction *run);

bool ogmct_read_run_settings(ogmct_reconstruction *run);

/* It checks all the input, with no long work. */
bool ogmct_open_run_scan(ogmct_reconstruction *run);

ogmct_workload ogmct_workload_of(ogmct_reconstruction *run);

/* Puts what the steps have chosen into the task's settings. */
bool ogmct_record_run_choices(ogmct_reconstruction *run);

#endif
