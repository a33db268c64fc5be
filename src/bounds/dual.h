/* The paper's dual problems, with L = R = 1: (D) bounds f(x_N) - f* for given coefficients h, and
 * (RD) finds the h with the least such bound. */
#ifndef OGMCT_BOUNDS_DUAL_H
#define OGMCT_BOUNDS_DUAL_H

#include "bounds/sdp.h"
#include "optim/coefficients.h"

/* The time grows as N⁴ for (D), and as N⁶ for (RD). */
enum { OGMCT_LARGEST_DUAL_N = 100, OGMCT_LARGEST_OPTIMIZED_N = 40 };

/* λ_i is lambda[i], from 1 to N, and τ_i is tau[i], from 0 to N. */
typedef struct {
    const double *lambda, *tau;
    double gamma;
} ogmct_dual_point;

/* Overwrites `matrix`, packed and of order N + 2, with the one that must be positive semidefinite
 * in (D): S(h, λ, τ), bordered by τ / 2 and γ / 2. */
void ogmct_dual_matrix(const ogmct_coefficients *h, const ogmct_dual_point *point, double *matrix);

/* The optimum of (D); infinite if it has no feasible point, as when a step is too long. */
bool ogmct_dual_bound(const ogmct_coefficients *h, double *bound, ogmct_error *error);

/* Solves (RD). The caller frees the values of `h`, on failure too. */
bool ogmct_optimize_coefficients(size_t n, ogmct_coefficients *h, double *bound,
                                 ogmct_error *error);

#endif
