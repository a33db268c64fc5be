/* A stopping rule. A first-order method moves little in one step however far it has to go. So the
 * rule compares the path of the latest eighth of the iterations with that of the eighth before, and
 * adds up the geometric series that they start. */
#ifndef OGMCT_OPTIM_STOPPING_RULE_H
#define OGMCT_OPTIM_STOPPING_RULE_H

#include <stdbool.h>
#include <stddef.h>

enum { OGMCT_PATH_HISTORY = 4096 };

/* The caller sets the first four, and the rest start at 0. */
typedef struct {
    double tolerance;      /* relative to the point's norm; 0 never settles */
    size_t least_stretch;  /* in iterations */
    double negligible_gap; /* of the cost above its least; 0 goes by the tolerance alone */
    bool is_drafted;       /* as in the plan */
    size_t count, held_until;
    size_t costs;
    double cost, fall;                /* the latest */
    double paths[OGMCT_PATH_HISTORY]; /* the length of the path up to each recent iteration */
} ogmct_stopping_rule;

/* To be called at the start, and then after every iteration with how far the point has moved. */
bool ogmct_has_settled(ogmct_stopping_rule *stopping, double moved, double norm);

/* The same for the rounds of `fast`, which need no time to gather speed but vary more in length. It
 * compares the last three quarters, and goes by the slower shrinking; where the rounds are known to
 * creep, it trusts none. */
bool ogmct_have_rounds_settled(ogmct_stopping_rule *stopping, double moved, double norm,
                               bool creeps);

/* To be called at the start, and then after every iteration or round. It adds up the falls of the
 * cost that are still to come, as a geometric series. */
bool ogmct_has_cost_settled(ogmct_stopping_rule *stopping, double cost);

/* The distance to the minimiser by which each of those went last; NaN while there is no telling. */
double ogmct_distance_left(const ogmct_stopping_rule *stopping);
double ogmct_distance_left_of_rounds(const ogmct_stopping_rule *stopping, bool creeps);

/* The next `iterations` count towards the path, but cannot settle. */
void ogmct_stopping_rule_hold(ogmct_stopping_rule *stopping, size_t iterations);

#endif
