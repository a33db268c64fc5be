/* The column of the rotation axis: found from the data, or checked against them. */
#ifndef OGMCT_CALIBRATE_AXIS_H
#define OGMCT_CALIBRATE_AXIS_H

#include "scan/scan.h"

/* Moves the scan's axis if it `finds` it. `spread` holds raw rows from all over the detector. */
bool ogmct_settle_center(ogmct_context *context, bool finds, ogmct_scan *scan,
                         const ogmct_measurements *spread);

#endif
