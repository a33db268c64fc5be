/* Least squares in a few unknowns, by their normal equations. */
#ifndef OGMCT_BASE_LEAST_SQUARES_H
#define OGMCT_BASE_LEAST_SQUARES_H

#include <stddef.h>

enum { OGMCT_MOST_UNKNOWNS = 4 };

typedef struct {
    size_t count;
    double matrix[OGMCT_MOST_UNKNOWNS][OGMCT_MOST_UNKNOWNS], right[OGMCT_MOST_UNKNOWNS];
} ogmct_small_system;

/* Asks that factors · unknowns be near `value`. */
void ogmct_add_equation(ogmct_small_system *system, const double *factors, double value);

typedef struct {
    double values[OGMCT_MOST_UNKNOWNS];
    /* Moving one unknown by d, and the others as is best, adds this times d² to the squares. */
    double stiffness[OGMCT_MOST_UNKNOWNS];
} ogmct_small_solution;

/* An unknown that adds nothing to those before it gets 0 for both. */
ogmct_small_solution ogmct_solve_small(const ogmct_small_system *system);

#endif
