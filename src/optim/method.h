/* A first-order method is one step, from x_i to x_{i+1}. The symbols are those of Kim and Fessler,
 * "Optimized first-order methods for smooth convex minimization", doi:10.1007/s10107-015-0949-3. */
#ifndef OGMCT_OPTIM_METHOD_H
#define OGMCT_OPTIM_METHOD_H

#include "optim/box.h"
#include "optim/coefficients.h"
#include "optim/objective.h"
#include "optim/theta.h"

/* What some methods take besides L. */
typedef struct {
    ogmct_heavy_ball heavy_ball;
    const ogmct_coefficients *h; /* for Algorithm FO, with at least N rows */
    ogmct_box box;               /* for the methods that are confined to one */
} ogmct_parameters;

typedef struct {
    const ogmct_steps *steps;
    size_t size;
    size_t i, n;     /* the steps done, and planned */
    float step;      /* 1 / L */
    double theta;    /* θ_i or t_i, which start at 1 */
    float *x, *y;    /* x_i and y_i, which start equal */
    float *gradient; /* f'(x_i) */
    float *extra;    /* the method's own arrays, which start at 0 */
    ogmct_parameters parameters;
} ogmct_iterate;

typedef struct {
    const char *name;
    /* Updates x, y and theta, and says how the new y follows from the other points. A method with
     * one sequence keeps y equal to x. */
    ogmct_mix (*step)(ogmct_iterate *at);
    size_t arrays, arrays_per_step; /* in `extra` */
    /* The C in f(y_n) - f* ≤ L R² / C, or in OGM's f(x_n) - f* ≤ L R² / C; NULL if none is known.
     */
    double (*guarantee)(size_t n);
    bool has_momentum; /* which setting theta to 1 drops */
    bool is_confined;
} ogmct_method;

extern const ogmct_method ogmct_gm, ogmct_heavy_ball_method, ogmct_fgm1, ogmct_fgm2, ogmct_ogm1,
    ogmct_ogm2, ogmct_fo, ogmct_fista, ogmct_pogm;

static inline size_t ogmct_extra_arrays(const ogmct_method *method, size_t n)
{
    return method ? method->arrays + method->arrays_per_step * n : 0;
}

/* NULL if there is none of that name. */
const ogmct_method *ogmct_method_find(const char *name);

/* Solves x_{i+1} = y_{i+1} + momentum (y_{i+1} - y_i) + overshoot (y_{i+1} - x_i) for y_{i+1}. */
static inline ogmct_mix ogmct_momentum_mix(double momentum, double overshoot)
{
    double total = 1 + momentum + overshoot;
    return (ogmct_mix){1 / total, overshoot / total, momentum / total};
}

static inline ogmct_descent ogmct_descent_of(const ogmct_iterate *at, double momentum,
                                             double overshoot)
{
    return (ogmct_descent){at->size, at->x,           at->gradient,
                           at->step, (float)momentum, (float)overshoot};
}

/* out = a × first + b × second */
static inline void ogmct_add_up(const ogmct_iterate *at, float *out, double a, const float *first,
                                double b, const float *second)
{
    at->steps->combine(at->steps, at->size, out, a, first, b, 1, &(double){1}, second);
}

#endif
