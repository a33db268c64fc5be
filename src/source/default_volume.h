/* The image's extent and place, as far as the user leaves them open: what the scan sees. */
#ifndef OGMCT_SOURCE_DEFAULT_VOLUME_H
#define OGMCT_SOURCE_DEFAULT_VOLUME_H

#include "source/layout.h"

/* Both fill in the layout's detector. The second is for rays that cross slices. */
void ogmct_plan_slice(const ogmct_layout_options *options, ogmct_layout *layout);
void ogmct_plan_slices(ogmct_layout *layout);

/* Lengthens a side equally at both ends, so that its pixels stay where they were, until it holds
 * the middles of all the pixels that are needed. */
size_t ogmct_grown_side(size_t side, double needed);

#endif
