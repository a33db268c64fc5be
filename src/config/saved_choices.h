/* A config.ini repeats its run, and may also be used with another scan or another sharpness. Its
 * comments say which values would then be out of date. */
#ifndef OGMCT_CONFIG_SAVED_CHOICES_H
#define OGMCT_CONFIG_SAVED_CHOICES_H

#include "base/context.h"
#include "scan/options.h"
#include "settings/settings.h"

/* For a key that a config has just set, with that comment. */
bool ogmct_read_saved_choice(ogmct_settings *settings, ogmct_key key, const char *comment,
                             ogmct_error *error);

/* Moves a β that was worked out for another sharpness. Warns of a sharpness that has no effect. */
bool ogmct_follow_sharpness(ogmct_context *context, ogmct_settings *settings);

/* Makes geometry.shifts auto if its table was worked out for another scan. */
bool ogmct_review_shifts(ogmct_context *context, ogmct_settings *settings,
                         const ogmct_frame_options *frames);

#endif
