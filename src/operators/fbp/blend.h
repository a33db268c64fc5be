/* How the parts of a stack share its slices in FBP: each slice goes to the nearest orbit, and fades
 * from one to the next halfway between them. */
#ifndef OGMCT_OPERATORS_FBP_BLEND_H
#define OGMCT_OPERATORS_FBP_BLEND_H

#include "geometry/geometry.h"

/* Those in which the part with these views has a share. They may be none. */
ogmct_range ogmct_slices_of_part(const ogmct_geometry *stack, ogmct_range views);

/* `own` is the part's image of just those slices. */
void ogmct_blend_part(const ogmct_geometry *stack, ogmct_range views, const float *own,
                      float *image);

#endif
