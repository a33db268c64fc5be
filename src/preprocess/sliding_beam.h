/* A beam whose pattern slides along a row between two flats. Half way, a plain blend of them shows
 * that pattern too faintly, which leaves rings. */
#ifndef OGMCT_PREPROCESS_SLIDING_BEAM_H
#define OGMCT_PREPROCESS_SLIDING_BEAM_H

#include <stddef.h>

/* One detector row of each. */
typedef struct {
    size_t columns;
    const float *earlier, *later, *dark;
} ogmct_flat_pair;

/* Overwrites `missed`: at the part t of the way, the blend lacks t (1 - t) times that. It is 0
 * unless a slide explains most of the flats' difference. */
void ogmct_find_slide(const ogmct_flat_pair *flats, float *missed);

#endif
