#include "base/statistics.h"

#include <math.h>
#include <stdlib.h>

/* Moves the values below the limit to the front, and returns how many they are. Lomuto's way needs
 * no branch, which on noise would go wrong every other time. */
static size_t partition(float *values, size_t count, float limit)
{
    size_t below = 0;
    for (size_t i = 0; i < count; i++) {
        float value = values[i];
        values[i] = values[below];
        values[below] = value;
        below += value < limit;
    }
    return below;
}

static float middle_of(float a, float b, float c)
{
    float low = a < b ? a : b, high = a < b ? b : a, top = high < c ? high : c;
    return low < top ? top : low;
}

/* Quickselect. A pivot that is the least value splits off all that equal it. */
float ogmct_quantile(float *values, size_t count, double fraction)
{
    size_t rank = (size_t)(fraction * (double)(count - 1) + 0.5);
    while (count > 1) {
        float pivot =
            middle_of(values[count / 4], values[count / 2], values[count - 1 - count / 4]);
        size_t below = partition(values, count, pivot);
        if (rank < below) {
            count = below;
            continue;
        }
        below = below ? below : partition(values, count, nextafterf(pivot, INFINITY));
        if (rank < below || below == 0)
            return pivot;
        values += below;
        count -= below;
        rank -= below;
    }
    return *values;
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
