/* Settings as the text of a config. */
#ifndef OGMCT_REPORT_CONFIG_LISTING_H
#define OGMCT_REPORT_CONFIG_LISTING_H

#include "settings/settings.h"

#include <stdio.h>

/* An ogmct_writer for ogmct_settings: the config that repeats a run, from any directory. */
bool ogmct_config_write_resolved(FILE *stream, const void *settings, ogmct_error *error);

/* The version that wrote such a config; "" for a file of the user's own. */
ogmct_phrase ogmct_config_version(const char *path);

/* Every key with its help. Those that still have their defaults are commented out. A key with a
 * reason among the `guesses` is marked as one. */
bool ogmct_config_write_template(FILE *stream, const ogmct_settings *settings,
                                 const char *const guesses[OGMCT_KEY_COUNT], ogmct_error *error);

#endif
