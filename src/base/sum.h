/* Parallel sums that come out the same, to the last bit, on any number of threads. */
#ifndef OGMCT_BASE_SUM_H
#define OGMCT_BASE_SUM_H

#include <stddef.h>

/* The share of items [begin, end) in a sum. It may also write results for those items. */
typedef double ogmct_partial_sum(const void *context, size_t begin, size_t end);

/* Cuts [0, count) into pieces of at least `grain` items, which depend on nothing else, works on
 * them in parallel and adds their shares in order. */
double ogmct_sum(size_t count, size_t grain, ogmct_partial_sum *partial, const void *context);

/* The same for items [begin, end). */
double ogmct_sum_part(size_t begin, size_t end, size_t grain, ogmct_partial_sum *partial,
                      const void *context);

/* A grain for loops that spend a few instructions on each item. */
enum { OGMCT_ARRAY_GRAIN = 8192 };

double ogmct_dot(size_t size, const float *a, const float *b);
double ogmct_norm(size_t size, const float *a);
double ogmct_distance(size_t size, const float *a, const float *b);

/* to += scale × values */
void ogmct_add_scaled(size_t size, float *to, double scale, const float *values);

#endif
