/* The layout that the settings and the frames describe, with its defaults worked out. */
#ifndef OGMCT_SOURCE_LAYOUT_PLAN_H
#define OGMCT_SOURCE_LAYOUT_PLAN_H

#include "source/layout.h"

/* `found` has the sizes that the frames fix, or 0s. On failure too, `layout` is to be released. */
bool ogmct_plan_layout(ogmct_context *context, const ogmct_layout_options *options,
                       const ogmct_frames *frames, ogmct_extent found, ogmct_layout *layout);

#endif
