/* The potentials ψ of the penalty. Each is even and convex, with ψ''(0) = 1 ≥ ψ''(t). */
#ifndef OGMCT_PENALTY_POTENTIAL_H
#define OGMCT_PENALTY_POTENTIAL_H

#include <stddef.h>

typedef enum {
    OGMCT_HYPERBOLA, /* δ² (√(1 + u²) - 1), with u = |t| / δ */
    OGMCT_HUBER,     /* δ² u² / 2 up to u = 1, then δ² (u - 1/2) */
    OGMCT_FAIR,      /* δ² (u - log(1 + u)) */
    OGMCT_QGGMRF,    /* δ² u² / (2 (1 + u^(2 - p))) */
    OGMCT_QUADRATIC  /* t² / 2 */
} ogmct_potential_kind;

typedef struct {
    ogmct_potential_kind kind;
    double delta;
    double p; /* q-GGMRF only: from 1 to below 2 */
} ogmct_potential;

/* Returns Σ ψ(a_j - b_j), and overwrites `slopes` with each ψ'(a_j - b_j). */
double ogmct_potential_sum(const ogmct_potential *potential, size_t count, const float *a,
                           const float *b, float *slopes);

/* The slopes alone, to 3e-5 of each. */
void ogmct_potential_slopes(const ogmct_potential *potential, size_t count, const float *a,
                            const float *b, float *slopes);

#endif
