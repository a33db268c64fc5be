/* Order statistics. */
#ifndef OGMCT_BASE_STATISTICS_H
#define OGMCT_BASE_STATISTICS_H

#include <stddef.h>

/* The value that `fraction` of the others lie below. It reorders `values`, of which there is at
 * least one and none is NaN. */
float ogmct_quantile(float *values, size_t count, double fraction);

/* Likewise; of an even number, the mean of the middle two. */
float ogmct_median(float *values, size_t count);

/* A normal variable's standard deviation, over the median of its distance from its mean. */
#define OGMCT_DEVIATION_PER_MEDIAN 1.4826

/* Moves the values that are not NaN to the front, and returns how many they are. */
size_t ogmct_keep_known(float *values, size_t count);

/* Of those, which it reorders; NaN if there is none. */
float ogmct_known_quantile(float *values, size_t count, double fraction);

#endif
