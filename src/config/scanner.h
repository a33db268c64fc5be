/* Settings from a cone-beam scanner's own description of a scan. */
#ifndef OGMCT_CONFIG_SCANNER_H
#define OGMCT_CONFIG_SCANNER_H

#include "settings/settings.h"

/* Sets the data and the geometry from a Nikon .xtekct file. */
bool ogmct_adopt_xtekct(ogmct_settings *settings, const char *path, ogmct_error *error);

#endif
