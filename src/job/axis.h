/* geometry.center: found from the data, or checked against them. */
#ifndef OGMCT_JOB_AXIS_H
#define OGMCT_JOB_AXIS_H

#include "job/layout.h"
#include "prepare/rectify.h"

/* Goes by whichever of the choices of rows matches best. Their bad measurements are NaN. */
bool ogmct_settle_center(ogmct_task *task, const ogmct_measurements *choices, size_t count,
                         ogmct_layout *layout);

#endif
