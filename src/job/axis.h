/* geometry.center: found from the data, or checked against them. */
#ifndef OGMCT_JOB_AXIS_H
#define OGMCT_JOB_AXIS_H

#include "geometry/geometry.h"
#include "job/task.h"

/* The sinograms are finite. */
bool ogmct_settle_center(ogmct_task *task, const float *sinograms, ogmct_geometry *geometry);

#endif
