/* Step coefficients and method parameters, from the settings. */
#ifndef OGMCT_JOB_STEPS_H
#define OGMCT_JOB_STEPS_H

#include "job/task.h"
#include "optim/coefficients.h"

ogmct_heavy_ball ogmct_heavy_ball_of(const ogmct_settings *settings);

/* Reads the file that solver.coefficients names, or generates `n` rows for the method that it
 * names. The caller frees the values, on failure too. */
bool ogmct_load_coefficients(ogmct_task *task, size_t n, ogmct_coefficients *h);

#endif
