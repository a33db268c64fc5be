/* Runs a method on the functions that are hardest for it, with L = R = 1. */
#ifndef OGMCT_BOUNDS_WORST_CASE_H
#define OGMCT_BOUNDS_WORST_CASE_H

#include "optim/minimize.h"

/* The Huber function that keeps one slope along the whole path of a method with coefficients h has
 * its knee here. For OGM this is 1 / θ_N², and the function is the paper's φ. */
double ogmct_hardest_knee(const ogmct_coefficients *h);

typedef struct {
    double at_x, at_y;
} ogmct_excess;

/* Finds f - f* after the plan's iterations, where f is the Huber function of the distance to a
 * minimiser in that many dimensions. An infinite knee makes it quadratic. */
bool ogmct_run_on_huber(ogmct_plan plan, double knee, size_t dimensions, ogmct_excess *excess,
                        ogmct_error *error);

#endif
