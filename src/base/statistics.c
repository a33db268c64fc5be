#include "base/statistics.h"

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
