/* Settings that a self-describing scan file supplies. */
#ifndef OGMCT_CONFIG_FILE_METADATA_H
#define OGMCT_CONFIG_FILE_METADATA_H

#include "output/directory.h"

/* If data.projections, of so many frames, is the scan in such a file, this fills in the keys that
 * the user left out and names the file's layout. Otherwise `*layout` is NULL. */
bool ogmct_adopt_description(ogmct_task *task, size_t frames, const char **layout);

#endif
