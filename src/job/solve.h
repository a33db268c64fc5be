/* One method of a run, from the start to its image and its log on disk. */
#ifndef OGMCT_JOB_SOLVE_H
#define OGMCT_JOB_SOLVE_H

#include "job/setup.h"
#include "optim/minimize.h"
#include "report/curve.h"
#include "report/summary.h"

/* `plan` has no method for FBP. The curve's label names the files. The caller frees the curve's
 * rows, on failure too. An interrupted method leaves its image so far as LABEL.partial.tif. */
bool ogmct_solve(ogmct_task *task, ogmct_setup *setup, ogmct_plan plan, ogmct_curve *curve,
                 ogmct_result *result);

#endif
