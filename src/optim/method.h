/* A first-order method is one step, from x_i to x_{i+1}. The symbols are those of Kim and Fessler,
 * "Optimized first-order methods for smooth convex minimization", doi:10.1007/s10107-015-0949-3. */
#ifndef OGMCT_OPTIM_METHOD_H
#define OGMCT_OPTIM_METHOD_H

#include "optim/objective.h"

#include <math.h>
#include <stdbool.h>

typedef struct {
    size_t size;
    size_t i, n;     /* the steps done, and planned */
    float step;      /* 1 / L */
    double theta;    /* θ_i or t_i, which start at 1 */
    float *x, *y;    /* x_i and y_i, which start equal */
    float *gradient; /* f'(x_i) */
} ogmct_iterate;

typedef struct {
    const char *name;
    /* Updates x, y and theta, and says how the new y follows from the other points. */
    ogmct_mix (*step)(ogmct_iterate *at);
} ogmct_method;

extern const ogmct_method ogmct_fgm1, ogmct_ogm1;

/* NULL if there is none of that name. */
const ogmct_method *ogmct_method_find(const char *name);

/* The larger last step is what makes OGM's bound tight at x_N. FGM never takes it. */
static inline double ogmct_next_theta(double theta, bool is_last)
{
    return (1 + sqrt(1 + (is_last ? 8 : 4) * theta * theta)) / 2;
}

/* Solves x_{i+1} = y_{i+1} + momentum (y_{i+1} - y_i) + overshoot (y_{i+1} - x_i) for y_{i+1}. */
static inline ogmct_mix ogmct_momentum_mix(double momentum, double overshoot)
{
    double total = 1 + momentum + overshoot;
    return (ogmct_mix){1 / total, overshoot / total, momentum / total};
}

/* Put before a loop over the `size` entries of an iterate. Threads do not pay on a short one. */
#define OGMCT_FOR_EACH_ENTRY _Pragma("omp parallel for simd if (parallel : at->size > 16384)")

#endif
