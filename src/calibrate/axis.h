/* geometry.center: found from the data, or checked against them. */
#ifndef OGMCT_CALIBRATE_AXIS_H
#define OGMCT_CALIBRATE_AXIS_H

#include "prepare/rectify.h"
#include "scan/layout.h"

/* Goes by whichever of the choices of rows matches best. Their bad measurements are NaN. */
bool ogmct_settle_center(ogmct_task *task, const ogmct_measurements *choices, size_t count,
                         ogmct_layout *layout);

#endif
