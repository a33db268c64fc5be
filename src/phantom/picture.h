/* A phantom that is an image. */
#ifndef OGMCT_PHANTOM_PICTURE_H
#define OGMCT_PHANTOM_PICTURE_H

#include "geometry/geometry.h"

/* Overwrites a slice of the geometry with the mean of a square picture over each pixel. The picture
 * has `side` pixels of length `pixel`, is centred on the axis, and is 0 beyond its edges. */
void ogmct_picture_draw(const float *picture, size_t side, double pixel,
                        const ogmct_geometry *geometry, float *slice);

#endif
