/* Step coefficients and method parameters, from the settings. */
#ifndef OGMCT_SOLVE_COEFFICIENT_SOURCE_H
#define OGMCT_SOLVE_COEFFICIENT_SOURCE_H

#include "optim/coefficients.h"
#include "output/directory.h"

ogmct_heavy_ball ogmct_heavy_ball_of(const ogmct_settings *settings);

/* Reads the file that solver.coefficients names, or generates `n` rows for the method that it
 * names. The caller frees the values, on failure too. */
bool ogmct_load_coefficients(ogmct_task *task, size_t n, ogmct_coefficients *h);

#endif
