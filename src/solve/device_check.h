/* Drivers have miscompiled kernels, so none is trusted until it has given the CPU's results. */
#ifndef OGMCT_SOLVE_DEVICE_CHECK_H
#define OGMCT_SOLVE_DEVICE_CHECK_H

#include "operators/processor.h"

/* Runs every kernel on a few small scans, beside the CPU. The error names what differs. */
bool ogmct_check_device(ogmct_device *device, const ogmct_kernel *kernel, ogmct_error *error);

#endif
