/* Settings that a scanner's own file supplies. */
#ifndef OGMCT_CONFIG_FILE_METADATA_H
#define OGMCT_CONFIG_FILE_METADATA_H

#include "base/context.h"
#include "io/scanners/description.h"
#include "settings/settings.h"

/* Describes the scan that data.projections names or, failing that, the one whose scanner's file
 * stood in for the config; `config_path` may be NULL. Then fills in the keys that the user left
 * out. With no such file, `file` has no layout. It comes back transposed and flipped as the frames
 * will be. */
bool ogmct_adopt_metadata(ogmct_context *context, ogmct_settings *settings, const char *config_path,
                          ogmct_description *file);

/* What to open for the frames, if data.projections is `locator`: a scanner's text file or a group
 * only stands for them. */
const char *ogmct_frames_locator(const char *locator, const ogmct_description *file);

/* Sets the reason for each key whose value neither the user nor the file has given, and that
 * decides the image. */
void ogmct_find_guesses(const ogmct_settings *settings, const ogmct_description *file,
                        const char *guesses[OGMCT_KEY_COUNT]);

#endif
