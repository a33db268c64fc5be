#ifndef OGMCT_PENALTY_NEIGHBOURHOOD_H
#define OGMCT_PENALTY_NEIGHBOURHOOD_H

#include "geometry/geometry.h"

/* An image, and the slices just outside it; either may be NULL. */
typedef struct {
    const ogmct_geometry *geometry;
    const float *image, *below, *above;
} ogmct_neighbourhood;

/* One thread's work on a part of the penalty: it adds the gradient in these rows, and writes to no
 * others. */
typedef struct {
    const ogmct_neighbourhood *around;
    ogmct_range rows; /* counted through all slices */
    float *gradient;  /* starts with the first of them; NULL if only the value is wanted */
    bool is_rough;    /* the gradient is right to about 3e-5 of itself, and there is no value */
} ogmct_band;

#endif
