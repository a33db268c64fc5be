/* What a run will take: the printout of --dry-run, and a warning of a disk that is too small. */
#ifndef OGMCT_OUTPUT_DRY_RUN_H
#define OGMCT_OUTPUT_DRY_RUN_H

#include "volume/plan.h"

bool ogmct_check_disk(const ogmct_workload *work, const ogmct_slabs *slabs);

/* `survey_seconds` is what the survey took. */
bool ogmct_print_forecast(const ogmct_workload *work, const ogmct_slabs *slabs,
                          double survey_seconds);

#endif
