/* `fast` on a circular orbit. It minimises f = q + r within a box, where q is a quadratic
 * that is costly to evaluate, and r is cheap.
 *
 * In a round, the objective proposes a move, by lowering a cheap surrogate of f. That is made
 * conjugate to the move before, as in Hestenes and Stiefel's method, and q is evaluated once, at
 * its end. Then q is known all along the move, so searching that line takes only r. The cost never
 * rises. */
#ifndef OGMCT_OPTIM_ROUNDS_H
#define OGMCT_OPTIM_ROUNDS_H

#include "optim/minimize.h"

typedef struct {
    const float *x, *gradient; /* q's, at x */
    double rounding;           /* a squared distance that rounding alone may move x by */
    float *z;                  /* gets a point in the box */
    float *spare[2];
    bool is_first; /* x is the start, which may be far rougher than the minimiser */
} ogmct_proposal;

typedef struct {
    size_t size;
    void *context;
    /* Returns q(x), and overwrites `gradient` with q's. */
    double (*evaluate_quadratic)(void *context, const float *x, float *gradient);
    /* Takes those two, adds r's gradient, and returns f(x). */
    double (*add_rest)(void *context, const float *x, double quadratic, float *gradient);
    void (*propose)(void *context, const ogmct_proposal *proposal);
    ogmct_span memory; /* what `propose` keeps from round to round */
    const ogmct_team *team;
    size_t rounds; /* in an iteration; the first and the last may have fewer */
    bool creeps;   /* proposals are far too short in some directions, so short moves prove little */
    const ogmct_steps *steps; /* as in objective.h */
} ogmct_split_objective;

enum {
    OGMCT_ROUNDS_SAVED_ARRAYS = 3 /* of `size` floats, x included; it holds as many more */
};

/* As ogmct_minimize, but of the plan's method and L it needs only the box. */
bool ogmct_minimize_in_rounds(const ogmct_split_objective *objective, const ogmct_plan *plan,
                              float *x, ogmct_outcome *outcome, ogmct_error *error);

#endif
