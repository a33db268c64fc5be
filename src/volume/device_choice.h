/* Whether the solves run on a device, and on which. A team's members all use one, or none does. */
#ifndef OGMCT_VOLUME_DEVICE_CHOICE_H
#define OGMCT_VOLUME_DEVICE_CHOICE_H

#include "volume/plan.h"

/* Both leave the device in the calibration, and the caller closes it. The first opens and checks
 * one that was asked for, before any long work. */
bool ogmct_open_asked_device(const ogmct_workload *work);

/* After the calibration: rejects that one if it is too small, or makes the choice of auto, and says
 * why. */
bool ogmct_choose_device(const ogmct_workload *work);

#endif
