/* A probe seldom has just the length, place and direction of a crack, and so misses up to a third
 * of its evidence. This finds the straight segment near a probe that has the most. */
#ifndef OGMCT_RESTORE_SEGMENT_H
#define OGMCT_RESTORE_SEGMENT_H

#include "geometry/geometry.h"

/* In rows. */
enum { OGMCT_SHORTEST_SEGMENT = 12, OGMCT_LONGEST_SEGMENT = 48 };

/* It has one pixel in each of its rows: the one nearest to column + slope × row. */
typedef struct {
    double column, slope;
    ogmct_range rows;
    float mean; /* of those pixels */
} ogmct_segment;

typedef struct {
    const float *values;
    ogmct_sides sides;
    size_t inset; /* columns at each side that no segment enters; at least one */
    double width; /* the deviation by which it was blurred, in pixels */
} ogmct_segment_tile;

/* The one whose mean has the seed's sign, and stands clearest of white noise. It has no rows if
 * there is none. The seed is no longer than the longest. */
ogmct_segment ogmct_fit_segment(ogmct_segment_tile tile, ogmct_segment seed);

#endif
