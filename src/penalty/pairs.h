/* Σ b ψ(x_j - x_k), over 8 neighbours in a slice and 2 across slices. Each pair counts once. */
#ifndef OGMCT_PENALTY_PAIRS_H
#define OGMCT_PENALTY_PAIRS_H

#include "penalty/neighbourhood.h"
#include "penalty/potential.h"

typedef struct {
    ogmct_potential potential;
    double straight;         /* b along a row or a column */
    double diagonal, across; /* the others' b over that */
} ogmct_pairs;

/* Returns the value of the pairs whose first pixel is in the band. */
double ogmct_pairs_add(const ogmct_pairs *pairs, const ogmct_band *band);

/* That of the pairs whose first pixel is in the slice below. */
double ogmct_pairs_below(const ogmct_pairs *pairs, const ogmct_neighbourhood *around);

/* The Hessian at its largest multiplies a wave by this. Its phase advances by `right` radians a
 * column and by `down` a row, and its sign flips from slice to slice. */
double ogmct_pairs_stiffness(const ogmct_pairs *pairs, double right, double down);

#endif
