/* Least squares in a few unknowns, by their normal equations. */
#ifndef OGMCT_BASE_LEAST_SQUARES_H
#define OGMCT_BASE_LEAST_SQUARES_H

#include <stddef.h>

enum { OGMCT_MOST_UNKNOWNS = 4 };

typedef struct {
    size_t count;
    double matrix[OGMCT_MOST_UNKNOWNS][OGMCT_MOST_UNKNOWNS], right[OGMCT_MOST_UNKNOWNS];
    double equations, squares; /* how many were added, and the sum of their values' squares */
} ogmct_small_system;

/* Asks that factors · unknowns be near `value`. */
void ogmct_add_equation(ogmct_small_system *system, const double *factors, double value);

typedef struct {
    double values[OGMCT_MOST_UNKNOWNS];
    /* Moving one unknown by d, and the others as is best, adds this times d² to the squares. */
    double stiffness[OGMCT_MOST_UNKNOWNS];
    double residual; /* the sum of squares that is left */
} ogmct_small_solution;

/* An unknown that adds nothing to those before it gets 0 for both. */
ogmct_small_solution ogmct_solve_small(const ogmct_small_system *system);

/* The same for any number of unknowns, with `stride` from one row of the matrix to the next. It
 * spoils the matrix, and turns `right` into the values. */
void ogmct_solve_normal(size_t count, size_t stride, double *matrix, double *right,
                        double *stiffness);

/* For a straight line, in a system of two: its value at 0, and its slope. */
static inline void ogmct_add_point(ogmct_small_system *line, double x, double y)
{
    ogmct_add_equation(line, (const double[]){1, x}, y);
}

/* The part of the values' variance that a solution explains, where the first factor is always 1. */
double ogmct_explained_part(const ogmct_small_system *system, const ogmct_small_solution *solution);

#endif
