/* Settings from a config file. */
#ifndef OGMCT_CONFIG_CONFIG_H
#define OGMCT_CONFIG_CONFIG_H

#include "settings/settings.h"

/* Both give a new string. A phantom or a config that is no file of the user's may be one that comes
 * with ogmct. The first puts `length` characters of `folder` before the value. */
char *ogmct_locate_value(ogmct_key key, const char *value, const char *folder, int length,
                         ogmct_error *error);
char *ogmct_locate_config(const char *path, ogmct_error *error);

/* Whether that has found one that comes with ogmct. */
bool ogmct_is_example(const char *path);

/* Also takes a self-describing scan file. On failure the settings stay as they were. */
bool ogmct_config_read(ogmct_settings *settings, const char *path, ogmct_error *error);

#endif
