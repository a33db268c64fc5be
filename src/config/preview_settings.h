/* The settings of a preview's further pictures, from those of the full run. */
#ifndef OGMCT_CONFIG_PREVIEW_SETTINGS_H
#define OGMCT_CONFIG_PREVIEW_SETTINGS_H

#include "preview/coarseness.h"
#include "settings/settings.h"

/* Gives the swept key its value of that index. */
bool ogmct_take_swept_value(ogmct_settings *settings, const ogmct_swept_key *sweep, size_t index,
                            ogmct_error *error);

/* Fixes the instrument's geometry as it was `found`, where the settings leave it open. Borrows the
 * calibration's shifts. */
bool ogmct_keep_alignment(ogmct_settings *settings, const ogmct_settings *found,
                          const ogmct_calibration *calibration, ogmct_error *error);

/* The same field, from a scan that is thinned out so much. `full` is the scan as the settings have
 * it. */
bool ogmct_coarsen_settings(ogmct_settings *settings, const ogmct_scan *full,
                            ogmct_coarseness coarseness, ogmct_error *error);

/* Takes the grid and the penalty that were `found` for such a scan as guesses for the full one. */
bool ogmct_scale_up_choices(ogmct_settings *settings, const ogmct_settings *found,
                            ogmct_coarseness coarseness, ogmct_error *error);

#endif
