/* The largest eigenvalue of a symmetric matrix H with no negative entry, from both sides.
 *
 * Power iteration's usual estimate, the Rayleigh quotient, approaches from below, and OGM diverges
 * with an L that is even 1% too small. For such an H and any positive v, max_j (Hv)_j / v_j is an
 * upper bound (Collatz and Wielandt), and the same iteration drives it down. */
#ifndef OGMCT_OPTIM_POWER_H
#define OGMCT_OPTIM_POWER_H

#include "base/error.h"
#include "base/team.h"

#include <stddef.h>

typedef struct {
    size_t size;
    void *context;
    /* Overwrites `product` with Hv. Returns false, with the error set, to give up. */
    bool (*multiply)(void *context, const float *v, float *product, ogmct_error *error);
    const ogmct_team *team; /* if there is one, the floats are this member's part of v */
} ogmct_matrix;

typedef struct {
    double lower, upper;
    size_t iterations;
} ogmct_eigenvalue;

/* Iterates until upper ≤ (1 + gap) lower, or `most_iterations`. The bounds hold either way. */
bool ogmct_bound_eigenvalue(const ogmct_matrix *matrix, double gap, size_t most_iterations,
                            ogmct_eigenvalue *bounds, ogmct_error *error);

#endif
