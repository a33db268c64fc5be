/* Adds up the memory that the steps state, and chooses slabs that fit. */
#ifndef OGMCT_VOLUME_PLAN_H
#define OGMCT_VOLUME_PLAN_H

#include "solve/solve.h"
#include "volume/checkpoint.h"

/* Lean slabs are solved twice, but in fewer rounds each time. They take about so many times as long
 * for each slice. */
#define OGMCT_PRICE_OF_DRAFT 1.4

/* In bytes: what the results hold from the first to the last, and what taking one takes. */
typedef struct {
    double held, working;
} ogmct_output_memory;

/* All that is to be solved. Everything in it is borrowed. */
typedef struct {
    ogmct_context *context;
    const ogmct_volume_options *options;
    const ogmct_problem_options *problem;
    const ogmct_method_list *methods;
    ogmct_calibration *calibration;
    ogmct_output_memory output;
} ogmct_workload;

/* The most memory that a process's arrays take for those slabs. */
double ogmct_peak_bytes(const ogmct_workload *work, const ogmct_slabs *slabs);

/* What they take on the calibration's device, if none has to stream. */
double ogmct_device_bytes(const ogmct_workload *work, const ogmct_slabs *slabs);

/* Whether the budget would hold a GPU's driver, with as much again to spare. */
bool ogmct_has_room_for_driver(const ogmct_workload *work);

/* Those that a new run would take; they may not fit. */
bool ogmct_foresee_slabs(const ogmct_workload *work, ogmct_slabs *slabs);

/* What decides the last digits: the device's driver, or else the CPU's kernel. */
const char *ogmct_arithmetic_of(const ogmct_calibration *calibration);

/* Whether the budget is too small whatever the calibration, which is still to come, may find. */
bool ogmct_is_hopeless(const ogmct_workload *work);

/* Rejects a budget that the calibration itself would exceed. */
bool ogmct_check_calibration_fits(const ogmct_workload *work);

/* Starts the checkpoint's ledger or, for a run that is resumed, keeps to it. */
bool ogmct_plan_slabs(const ogmct_workload *work, ogmct_checkpoint *checkpoint, ogmct_slabs *slabs);

/* The plan for a volume that stays in memory. */
bool ogmct_plan_one_piece(const ogmct_workload *work, ogmct_slabs *slabs);

#endif
