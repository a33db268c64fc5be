/* The loop that all methods share: evaluating, reporting, stopping and cancelling. */
#ifndef OGMCT_OPTIM_MINIMIZE_H
#define OGMCT_OPTIM_MINIMIZE_H

#include "base/error.h"
#include "optim/method.h"
#include "optim/stopping_rule.h"

typedef struct {
    size_t iteration;
    double passes;        /* gradients of all of f since iteration 0, or their worth in parts */
    double cost, cost_x;  /* f(y_i) and f(x_i); the objective evaluated y_i last */
    double gradient_norm; /* at x_i */
    const float *x, *y;
    double moved, norm;       /* of y, since the iteration before; known only under a tolerance */
    const ogmct_state *state; /* all that it takes to go on from here */
    double distance;          /* the stopping rule's latest estimate; 0 or NaN if it has none */
} ogmct_progress;

/* When to drop the momentum (Kim and Fessler, 2018): once the cost rises, or once the last step ran
 * against the gradient. */
typedef enum { OGMCT_RESTART_NONE, OGMCT_RESTART_FUNCTION, OGMCT_RESTART_GRADIENT } ogmct_restart;

typedef struct {
    const ogmct_method *method; /* may be NULL for 0 iterations, which evaluate the start */
    double lipschitz;           /* not below the gradient's true constant */
    size_t iterations;          /* N */
    double tolerance;           /* see stopping_rule.h; 0 runs all N */
    /* Optional. Called for iteration 0 and after each step; returns false to cancel. */
    bool (*observe)(void *context, const ogmct_progress *progress);
    void *context;
    ogmct_parameters parameters;
    ogmct_restart restart;
    /* Optional. Overwrites `direction` with P gradient, for a positive definite P; L is then that
     * of the preconditioned gradient. With a box, P must be diagonal. */
    void (*precondition)(void *preconditioner, const float *gradient, float *direction);
    void *preconditioner;
    /* Optional, with `context`. Puts back a state that `observe` was shown under the same plan. The
     * method then goes on from after that call, to the same bits as if it had never stopped. */
    bool (*restore)(void *context, const ogmct_state *state, ogmct_error *error);
    /* Optional, for either form of `fast` under a tolerance. It also stops once the cost seems to
     * be within this of its least. */
    double negligible_gap;
    /* So many values at each end of the point only serve the others. In rounds, their share of that
     * gap does not count. */
    size_t unwanted_before, unwanted_after;
    bool is_drafted; /* the start has been through the first rounds of `fast` already */
} ogmct_plan;

typedef enum { OGMCT_STOP_ITERATIONS, OGMCT_STOP_TOLERANCE, OGMCT_STOP_CANCELLED } ogmct_stop;

typedef struct {
    ogmct_stop stop;
    size_t iterations;
    double cost; /* of the point returned */
} ogmct_outcome;

/* Starts from x and overwrites it with whichever of the last x_i and y_i costs less; under a
 * confined method, with y_i. Each iteration evaluates one gradient. A cost that is not finite is an
 * error. */
bool ogmct_minimize(const ogmct_objective *objective, const ogmct_plan *plan, float *x,
                    ogmct_outcome *outcome, ogmct_error *error);

/* For the loops. The first fails on a cost that is not finite. The second says whether an iteration
 * is the last, having reported it unless `is_restored`; `stopping` is NULL if the point has not
 * advanced. The third fills in `moved` and `norm`. */
bool ogmct_check_progress(const ogmct_progress *now, ogmct_error *error);
bool ogmct_should_stop(const ogmct_plan *plan, const ogmct_progress *now, bool is_restored,
                       ogmct_stopping_rule *stopping, ogmct_outcome *outcome);
void ogmct_measure_move(const ogmct_objective *objective, const float *from, ogmct_progress *now);

/* The first spans of every loop's state. */
#define OGMCT_PROGRESS_SPANS(now)                                                                  \
    OGMCT_SPAN((now).iteration), OGMCT_SPAN((now).passes), OGMCT_SPAN((now).cost),                 \
        OGMCT_SPAN((now).cost_x), OGMCT_SPAN((now).moved), OGMCT_SPAN((now).norm)

#endif
