#include "base/sum.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <math.h>

enum { MOST_PIECES = 512 };

double ogmct_sum(size_t count, size_t grain, ogmct_partial_sum *partial, const void *context)
{
    return ogmct_sum_part(0, count, grain, partial, context);
}

double ogmct_sum_part(size_t begin, size_t end, size_t grain, ogmct_partial_sum *partial,
                      const void *context)
{
    size_t count = end - begin;
    if (count == 0)
        return 0;
    size_t piece = grain * ogmct_pieces(ogmct_pieces(count, grain), MOST_PIECES);
    size_t pieces = ogmct_pieces(count, piece);
    double shares[MOST_PIECES];

#pragma omp parallel for schedule(static) if (pieces > 1)
    for (size_t i = 0; i < pieces; i++)
        shares[i] =
            partial(context, begin + i * piece, begin + ogmct_min_size((i + 1) * piece, count));

    double sum = 0;
    for (size_t i = 0; i < pieces; i++)
        sum += shares[i];
    return sum;
}

typedef struct {
    const float *a, *b;
} array_pair;

OGMCT_CLONED
static double partial_dot(const void *context, size_t begin, size_t end)
{
    const array_pair *pair = context;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = begin; i < end; i++)
        sum += (double)pair->a[i] * pair->b[i];
    return sum;
}

OGMCT_CLONED
static double partial_squared_distance(const void *context, size_t begin, size_t end)
{
    const array_pair *pair = context;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = begin; i < end; i++) {
        double difference = pair->a[i] - pair->b[i];
        sum += difference * difference;
    }
    return sum;
}

double ogmct_dot(size_t size, const float *a, const float *b)
{
    return ogmct_sum(size, OGMCT_ARRAY_GRAIN, partial_dot, &(array_pair){a, b});
}

double ogmct_norm(size_t size, const float *a)
{
    return sqrt(ogmct_dot(size, a, a));
}

double ogmct_distance(size_t size, const float *a, const float *b)
{
    return sqrt(ogmct_sum(size, OGMCT_ARRAY_GRAIN, partial_squared_distance, &(array_pair){a, b}));
}

void ogmct_add_scaled(size_t size, float *to, double scale, const float *values)
{
    float factor = (float)scale;
#pragma omp parallel for simd if (parallel : size > 65536)
    for (size_t i = 0; i < size; i++)
        to[i] += factor * values[i];
}
