/* A stopping rule. A first-order method moves little in one step however far it has to go. So the
 * rule compares the path of the latest eighth of the iterations with that of the eighth before, and
 * adds up the geometric series that they start. */
#ifndef OGMCT_OPTIM_SETTLING_H
#define OGMCT_OPTIM_SETTLING_H

#include "base/error.h"

#include <stddef.h>

typedef struct {
    size_t size;
    double tolerance;
    size_t least_stretch;
    float *previous;
    double *paths; /* the length of the path up to each recent iteration */
    size_t count, held_until;
} ogmct_settling;

/* `tolerance` is relative to the point's norm, and 0 never settles. Stretches have at least
 * `least_stretch` iterations. On failure too, `settling` is to be released. */
bool ogmct_settling_start(ogmct_settling *settling, size_t size, double tolerance,
                          size_t least_stretch, ogmct_error *error);
void ogmct_settling_release(ogmct_settling *settling);

/* To be called with the start, and then after every iteration. */
bool ogmct_has_settled(ogmct_settling *settling, const float *point);

/* The next `iterations` count towards the path, but cannot settle. */
void ogmct_settling_hold(ogmct_settling *settling, size_t iterations);

#endif
