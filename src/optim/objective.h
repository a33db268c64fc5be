/* What a first-order method needs to know of the function that it minimises. */
#ifndef OGMCT_OPTIM_OBJECTIVE_H
#define OGMCT_OPTIM_OBJECTIVE_H

#include "base/span.h"
#include "base/team.h"
#include "optim/steps.h"

#include <stddef.h>

/* The point y_{i+1} = new_x x_{i+1} + old_x x_i + old_y y_i. The three add up to 1. */
typedef struct {
    double new_x, old_x, old_y;
} ogmct_mix;

/* A smooth convex function of `size` floats. */
typedef struct {
    size_t size;
    void *context;
    /* Returns f(x) and overwrites `gradient`, which must not alias x. */
    double (*evaluate)(void *context, const float *x, float *gradient);
    /* Optional. As `evaluate`, and sets `*cost_y` to f(y), where y mixes x with the x and y of the
     * call before. If f depends on Ax, then Ay is the same mix, and need not be computed. */
    double (*evaluate_both)(void *context, const float *x, const float *y, ogmct_mix mix,
                            float *gradient, double *cost_y);
    /* Optional: f is a sum of so many parts, and `estimate` gives its gradient at the price of one
     * of them. That is exact at the point evaluated last, and close near the points seen since. */
    size_t parts;
    void (*estimate)(void *context, size_t part, const float *x, float *gradient);
    ogmct_span memory; /* what `evaluate_both` keeps of y */
    /* If there is one, the floats are this member's part of the point, and f is the whole's. */
    const ogmct_team *team;
    const ogmct_steps *steps; /* for the memory that its arrays are in; NULL for the host's */
} ogmct_objective;

#endif
