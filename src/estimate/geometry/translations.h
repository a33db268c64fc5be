/* Each view's shift, from the places of the sample that the scanner recorded. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_TRANSLATIONS_H
#define OGMCT_ESTIMATE_GEOMETRY_TRANSLATIONS_H

#include "source/layout.h"

/* Gives the layout their varying part, and warns of any that it cannot apply. */
bool ogmct_apply_translations(ogmct_context *context, const ogmct_scan_options *options,
                              const ogmct_frames *frames, ogmct_layout *layout);

#endif
