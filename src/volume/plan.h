/* Chooses the slabs, so that a run keeps within its memory. */
#ifndef OGMCT_VOLUME_PLAN_H
#define OGMCT_VOLUME_PLAN_H

#include "calibrate/calibration.h"
#include "io/system/budget.h"
#include "problem/slabs.h"
#include "solve/method_list.h"

typedef struct {
    ogmct_task *task;
    const ogmct_lineup *lineup;
    const ogmct_survey *survey;
} ogmct_workload;

/* The most memory that a process takes for those slabs. */
double ogmct_peak_bytes(const ogmct_workload *work, const ogmct_slabs *slabs);

/* Whether the budget is too small whatever the survey, which is still to come, may find. */
bool ogmct_is_hopeless(const ogmct_workload *work);

/* `core` is that of the run being resumed, or 0 to choose. It resolves solver.slab and
 * solver.overlap where they matter. */
bool ogmct_plan_slabs(const ogmct_workload *work, size_t core, ogmct_slabs *slabs);

#endif
