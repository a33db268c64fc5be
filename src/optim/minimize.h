/* The loop that all methods share: evaluating, reporting, stopping and cancelling. */
#ifndef OGMCT_OPTIM_MINIMIZE_H
#define OGMCT_OPTIM_MINIMIZE_H

#include "base/error.h"
#include "optim/method.h"

typedef struct {
    size_t iteration;
    double cost, cost_x;  /* f(y_i) and f(x_i); the objective evaluated y_i last */
    double gradient_norm; /* at x_i */
    const float *x, *y;
} ogmct_progress;

typedef struct {
    const ogmct_method *method; /* may be NULL for 0 iterations, which evaluate the start */
    double lipschitz;           /* not below the gradient's true constant */
    size_t iterations;          /* N */
    double tolerance;           /* see settling.h; 0 runs all N */
    /* Optional. Called for iteration 0 and after each step; returns false to cancel. */
    bool (*observe)(void *context, const ogmct_progress *progress);
    void *context;
    ogmct_parameters parameters;
} ogmct_plan;

typedef enum { OGMCT_STOP_ITERATIONS, OGMCT_STOP_TOLERANCE, OGMCT_STOP_CANCELLED } ogmct_stop;

typedef struct {
    ogmct_stop stop;
    size_t iterations;
    double cost; /* of the point returned */
} ogmct_outcome;

/* Starts from x and overwrites it with whichever of the last x_i and y_i costs less. Each iteration
 * evaluates one gradient. A cost that is not finite is an error. */
bool ogmct_minimize(const ogmct_objective *objective, const ogmct_plan *plan, float *x,
                    ogmct_outcome *outcome, ogmct_error *error);

#endif
