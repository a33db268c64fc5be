/* What the steps chose where the user left a choice, put back into the settings. That is only for
 * config.ini, the report and the checkpoint: no step reads it there. */
#ifndef OGMCT_CONFIG_CHOICES_H
#define OGMCT_CONFIG_CHOICES_H

#include "calibrate/calibration.h"
#include "problem/slabs.h"
#include "settings/settings.h"

/* The detector and the angles, which are known once the scan is open. */
bool ogmct_record_scan_choices(ogmct_settings *settings, const ogmct_scan *scan,
                               ogmct_error *error);

/* Those and all the rest. */
bool ogmct_record_choices(ogmct_settings *settings, const ogmct_calibration *calibration,
                          const ogmct_slabs *slabs, ogmct_error *error);

#endif
