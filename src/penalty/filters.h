/* Σ b ψ(response) of filters of 12 pixels, where ψ is Huber's.
 *
 * Four pixels meet at a corner. They form a square, and the pixels beyond them form a wide and a
 * tall rectangle:
 *
 *     . t t .
 *     w s s w
 *     w s s w
 *     . t t .
 *
 * Each rectangle has three signed sums: rightwards, its right pixels less its left; downwards; and
 * the twist, one diagonal less the other. A filter is a weighted sum of those. It is applied
 * at every corner, and beyond the slice its edge goes on: those pixels would otherwise be all but
 * free of the penalty. */
#ifndef OGMCT_PENALTY_FILTERS_H
#define OGMCT_PENALTY_FILTERS_H

#include "penalty/neighbourhood.h"

enum { OGMCT_RECTANGLES = 3, OGMCT_MOST_TWINS = 5 }; /* square, wide, tall */

/* The filters first + second and first - second. They are each other's mirror images, and take
 * little more time than one. */
typedef struct {
    double first[OGMCT_RECTANGLES], second[OGMCT_RECTANGLES];
    double weights[2]; /* b of each */
    double delta;
} ogmct_twins;

typedef struct {
    size_t count; /* of the slopes; the others are all zeros, and with none there are no twists */
    ogmct_twins slopes[OGMCT_MOST_TWINS]; /* the first halves go rightwards, the second downwards */
    ogmct_twins twists;
} ogmct_filters;

/* Returns the value at the corners just below the band's pixels. */
double ogmct_filters_add(const ogmct_filters *filters, const ogmct_band *band);

/* As ogmct_pairs_stiffness. */
double ogmct_filters_stiffness(const ogmct_filters *filters, double right, double down);

#endif
