/* Faint layers and walls around the axis, which one row cannot tell from its offsets. They go on
 * through the other rows, and offsets do not; so the mean of some rows shows them. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_LAYERS_H
#define OGMCT_ESTIMATE_RADIOMETRY_LAYERS_H

#include "preprocess/corrections.h"

/* Sets the loader's layers, once its axis is known. They come from the whole detector, so that a
 * row is the same whichever others are selected. */
bool ogmct_estimate_layers(ogmct_context *context, ogmct_loader *loader);

double ogmct_layers_bytes(const ogmct_loader *loader);

#endif
