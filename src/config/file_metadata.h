/* Settings that a scanner's own file supplies. */
#ifndef OGMCT_CONFIG_FILE_METADATA_H
#define OGMCT_CONFIG_FILE_METADATA_H

#include "base/context.h"
#include "io/scanners/description.h"
#include "settings/settings.h"

/* Describes the scan that data.projections names or, failing that, the one whose scanner's file
 * stood in for the config; `config_path` may be NULL. Then fills in the keys that the user left
 * out. With no such file, `file` has no layout. */
bool ogmct_adopt_metadata(ogmct_context *context, ogmct_settings *settings, const char *config_path,
                          ogmct_description *file);

#endif
