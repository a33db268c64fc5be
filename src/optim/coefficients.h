/* The step coefficients h of Algorithm FO, and those that make it each of the named methods. */
#ifndef OGMCT_OPTIM_COEFFICIENTS_H
#define OGMCT_OPTIM_COEFFICIENTS_H

#include "base/error.h"

#include <stddef.h>

/* Row i, from 1 to n, is h_{i,0} ... h_{i,i-1}. The owner frees `values`. */
typedef struct {
    size_t n;
    double *values;
} ogmct_coefficients;

static inline double *ogmct_coefficient_row(const ogmct_coefficients *h, size_t i)
{
    return h->values + i * (i - 1) / 2;
}

typedef struct {
    double alpha, beta;
} ogmct_heavy_ball;

/* The two forms of FGM, and of OGM, are different recurrences for the same numbers. */
typedef enum {
    OGMCT_H_GM,
    OGMCT_H_HEAVY_BALL,
    OGMCT_H_FGM1,
    OGMCT_H_FGM2,
    OGMCT_H_OGM1,
    OGMCT_H_OGM2
} ogmct_recipe;

/* All zero. */
bool ogmct_coefficients_create(size_t n, ogmct_coefficients *h, ogmct_error *error);

bool ogmct_coefficients_generate(ogmct_recipe recipe, ogmct_heavy_ball heavy_ball, size_t n,
                                 ogmct_coefficients *h, ogmct_error *error);

/* Makes the last step a plain gradient step, so that FGM's x_N becomes its y_N. */
void ogmct_coefficients_end_plainly(ogmct_coefficients *h);

/* The sum of rows 1 to `rows`: how far that many steps go on a constant gradient of L. */
double ogmct_coefficient_sum(const ogmct_coefficients *h, size_t rows);

#endif
