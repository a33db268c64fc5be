/* The table of steps for arrays on a device. */
#ifndef OGMCT_OPTIM_DEVICE_STEPS_H
#define OGMCT_OPTIM_DEVICE_STEPS_H

#include "device/device.h"
#include "optim/steps.h"

typedef struct {
    ogmct_steps table;
    ogmct_device *device;
    ogmct_tiling tiling; /* of every array; a step's size is all of that, or 0 */
} ogmct_device_steps;

/* Borrows the device, which keeps what the table allocates. */
ogmct_device_steps ogmct_device_steps_for(ogmct_device *device, ogmct_tiling tiling);

#endif
