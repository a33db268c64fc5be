/* A stopping rule. A first-order method moves little in one step however far it has to go, so the
 * rule looks at the movement over the latest third of all its iterations. Once that is shrinking,
 * it estimates the distance that is left. */
#ifndef OGMCT_OPTIM_SETTLING_H
#define OGMCT_OPTIM_SETTLING_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    size_t size;
    double tolerance;  /* relative to the point's norm; 0 never settles */
    float *earlier;    /* room for a point, unless the tolerance is 0 */
    size_t next_check; /* this and the rest start at 0 */
    double moved;
} ogmct_settling;

/* To be called for every iteration from 0. */
bool ogmct_has_settled(ogmct_settling *settling, size_t iteration, const float *point);

#endif
