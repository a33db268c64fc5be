/* What the steps chose where the user left a choice, put back into the settings. That is only for
 * config.ini, the report and the checkpoint: no step reads it there. */
#ifndef OGMCT_CONFIG_CHOICES_H
#define OGMCT_CONFIG_CHOICES_H

#include "estimate/calibration.h"
#include "problem/slabs.h"
#include "settings/settings.h"

/* The detector and the angles, which are known once the scan is open. */
bool ogmct_record_scan_choices(ogmct_settings *settings, const ogmct_scan *scan,
                               ogmct_error *error);

/* Those and all the rest. */
bool ogmct_record_choices(ogmct_settings *settings, const ogmct_calibration *calibration,
                          const ogmct_slabs *slabs, ogmct_error *error);

/* A config.ini repeats its run, and may also be used with another scan or another sharpness. Its
 * comments say which values would then be out of date, and the next three act on that. */

/* For a key that a config has just set, with that comment. */
bool ogmct_read_saved_choice(ogmct_settings *settings, ogmct_key key, const char *comment,
                             ogmct_error *error);

/* Moves a β that was worked out for another sharpness. Warns of a sharpness that has no effect. */
bool ogmct_follow_sharpness(ogmct_context *context, ogmct_settings *settings);

/* Makes geometry.shifts auto if its table was worked out for another scan. */
bool ogmct_review_shifts(ogmct_context *context, ogmct_settings *settings,
                         const ogmct_frame_options *frames);

#endif
