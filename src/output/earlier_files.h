/* What earlier runs have left in the output directory, and a new image puts out of date.
 *
 * A file goes only if it is plainly ours, by its name or by how it starts, and is no input. A
 * finished image never goes: it may have taken hours, or be the user's own conversion. */
#ifndef OGMCT_OUTPUT_EARLIER_FILES_H
#define OGMCT_OUTPUT_EARLIER_FILES_H

#include "output/image_format.h"

/* The report and the sweep's sheet, and the temporary files of all that speaks of a whole run. */
bool ogmct_remove_earlier_overview(const ogmct_directory *directory);

bool ogmct_remove_earlier_preview(const ogmct_directory *directory, const char *label);

/* Once that solve's image and log are in place: its partial and temporary files. */
bool ogmct_remove_unfinished(const ogmct_directory *directory, const char *label);

/* Of that solve, in any format but its own. */
bool ogmct_warn_of_earlier_images(ogmct_context *context, const ogmct_directory *directory,
                                  const char *label, const ogmct_format_info *own);

#endif
