/* A scan from an array, as the steps take it: with no settings and no file. */
#ifndef TESTS_SUPPORT_ARRAY_SCAN_H
#define TESTS_SUPPORT_ARRAY_SCAN_H

#include "estimate/calibration.h"
#include "support/scans.h"

/* Line integrals [row][view][column] in that geometry, with nothing to clean. */
ogmct_scan_options scan_options_for(const ogmct_geometry *geometry, const float *sinograms);

/* Finds the grid and the strength, and nothing of the instrument. */
ogmct_calibration_options plain_calibration(void);

#endif
