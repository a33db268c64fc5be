/* Order statistics and moments. */
#ifndef OGMCT_BASE_STATISTICS_H
#define OGMCT_BASE_STATISTICS_H

#include <math.h>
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

/* Running sums, which start at 0. */
typedef struct {
    double count, sum, squares;
} ogmct_moments;

/* One that is not finite is passed over. */
static inline void ogmct_add_value(ogmct_moments *moments, double value)
{
    if (isfinite(value))
        *moments = (ogmct_moments){moments->count + 1, moments->sum + value,
                                   moments->squares + value * value};
}

ogmct_moments ogmct_moments_of(const float *values, size_t count);

/* NaN if there is no value. */
static inline double ogmct_mean(ogmct_moments moments)
{
    return moments.sum / moments.count;
}

/* About the mean; 0 if there is no value. */
static inline double ogmct_deviation(ogmct_moments moments)
{
    return sqrt(fmax(moments.squares / moments.count - pow(ogmct_mean(moments), 2), 0));
}

/* A value, and where it came from. */
typedef struct {
    double key;
    size_t index;
} ogmct_ranked;

/* By key, and equal ones by index. */
void ogmct_sort_ranked(ogmct_ranked *items, size_t count);

#endif
