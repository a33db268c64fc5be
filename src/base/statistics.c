#include "base/statistics.h"

#include <math.h>
#include <stdlib.h>

/* Hoare's selection. */
float ogmct_quantile(float *values, size_t count, double fraction)
{
    ptrdiff_t low = 0, high = (ptrdiff_t)count - 1,
              rank = (ptrdiff_t)(fraction * (double)high + 0.5);
    while (low < high) {
        float pivot = values[rank];
        ptrdiff_t left = low, right = high;
        while (left <= right) {
            while (values[left] < pivot)
                left++;
            while (values[right] > pivot)
                right--;
            if (left <= right) {
                float swapped = values[left];
                values[left++] = values[right];
                values[right--] = swapped;
            }
        }
        if (right < rank)
            low = left;
        if (rank < left)
            high = right;
    }
    return values[rank];
}

float ogmct_median(float *values, size_t count)
{
    float upper = ogmct_quantile(values, count, 0.5);
    return count % 2 ? upper : (upper + ogmct_quantile(values, count / 2, 1)) / 2;
}

size_t ogmct_keep_known(float *values, size_t count)
{
    size_t known = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            values[known++] = values[i];
    return known;
}

float ogmct_known_quantile(float *values, size_t count, double fraction)
{
    size_t known = ogmct_keep_known(values, count);
    return known == 0        ? NAN
           : fraction == 0.5 ? ogmct_median(values, known)
                             : ogmct_quantile(values, known, fraction);
}

ogmct_moments ogmct_moments_of(const float *values, size_t count)
{
    ogmct_moments moments = {0};
    for (size_t i = 0; i < count; i++)
        ogmct_add_value(&moments, values[i]);
    return moments;
}

static int compare_ranked(const void *a, const void *b)
{
    const ogmct_ranked *one = a, *other = b;
    return one->key != other->key ? (one->key < other->key ? -1 : 1)
                                  : (one->index > other->index) - (one->index < other->index);
}

void ogmct_sort_ranked(ogmct_ranked *items, size_t count)
{
    qsort(items, count, sizeof *items, compare_ranked);
}
