/* Σ b ψ(t) over the pixels, where t is 0 at each material's value, and ψ is the hyperbola. Between
 * two values p and q, t = (x - p) (q - x) / (q - p); beyond the outermost it is the distance.
 * This draws a pixel to the nearest material, so it cannot be convex. |ψ''| ≤ 1 still holds. */
#ifndef OGMCT_PENALTY_MATERIALS_H
#define OGMCT_PENALTY_MATERIALS_H

#include "penalty/neighbourhood.h"

enum { OGMCT_MOST_MATERIALS = 8 };

typedef struct {
    size_t count;                        /* 0 leaves the term out */
    double values[OGMCT_MOST_MATERIALS]; /* rising */
    double weight;                       /* b */
} ogmct_materials;

/* Returns the value at the band's pixels. */
double ogmct_materials_add(const ogmct_materials *materials, double delta, const ogmct_band *band);

#endif
