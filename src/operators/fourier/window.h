/* The Kaiser-Bessel window that interpolates between the cells of a spectrum (Beatty, Nishimura and
 * Pauly, doi:10.1109/TMI.2005.848376). */
#ifndef OGMCT_OPERATORS_FOURIER_WINDOW_H
#define OGMCT_OPERATORS_FOURIER_WINDOW_H

#include "operators/kernels/gridding.h"

/* The least ratio of the grid's period to the image's size. It leaves errors of about 1e-4. */
#define OGMCT_OVERSAMPLING 1.25

void ogmct_tabulate_window(ogmct_window_table *table);

/* What interpolation multiplies a pixel by, whose distance from the middle is that part of the
 * period. */
double ogmct_window_gain(double part);

/* sin(π x) / (π x) */
double ogmct_sinc(double x);

enum { OGMCT_LANCZOS_TAPS = 8, OGMCT_LANCZOS_BEFORE = 3 };

/* Lanczos's kernel, for what is not oversampled: the taps for a place that part of the way from one
 * sample to the next. They add up to 1. */
void ogmct_lanczos_taps(double part, float taps[OGMCT_LANCZOS_TAPS]);

#endif
