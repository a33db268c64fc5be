/* Whether two runs have the same settings, as far as those decide the images and the logs. */
#ifndef OGMCT_CONFIG_SETTINGS_DIFF_H
#define OGMCT_CONFIG_SETTINGS_DIFF_H

#include "settings/settings.h"

/* A new string with a line for each such key. Input files go by their contents, so they may move.
 */
char *ogmct_describe_settings(const ogmct_settings *settings, ogmct_error *error);

/* Rejects the first key that differs from such a description. Unless `are_resolved`, it passes over
 * those that depend on the data. Keys that the description lacks came with a later release. */
bool ogmct_check_same_settings(const ogmct_settings *settings, const char *description,
                               bool are_resolved, ogmct_error *error);

/* For resuming: a key that is auto takes what the earlier run chose. So the run finishes the
 * problem that it began, on any kernel. `shifts` is the file of those that it found. */
bool ogmct_adopt_earlier_choices(ogmct_settings *settings, const char *description,
                                 const char *shifts, ogmct_error *error);

#endif
