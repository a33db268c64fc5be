/* Finds the frames that measured nothing: with no values, constant, or taken without the beam. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_EMPTY_FRAMES_H
#define OGMCT_ESTIMATE_RADIOMETRY_EMPTY_FRAMES_H

#include "source/layout.h"

/* Names them in warnings. Such views leave the layout, and such flats and darks are marked in
 * `frames`. It goes by a few rows across the whole detector, whichever are selected. */
bool ogmct_drop_empty_frames(ogmct_context *context, const ogmct_scan_options *options,
                             ogmct_frames *frames, ogmct_layout *layout);

#endif
