/* Fourier ring correlation: up to which frequency two images of one object agree. */
#ifndef OGMCT_ESTIMATE_QUALITY_RING_CORRELATION_H
#define OGMCT_ESTIMATE_QUALITY_RING_CORRELATION_H

#include "base/error.h"

#include <stddef.h>

/* Finds the width of the band below `highest` in which their sum has more signal than noise. Both
 * are in cycles in a pixel. The images are square, and at least 8 pixels wide; only their inscribed
 * discs count. */
bool ogmct_find_correlated_band(size_t size, const float *one, const float *other, double highest,
                                double *band, ogmct_error *error);

double ogmct_ring_correlation_bytes(size_t size);

#endif
