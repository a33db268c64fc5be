#include "model/penalty.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"

#include <math.h>

enum { BAND_ROWS = 32, RUN = 512 };

/* Threads take bands of rows, counted through all slices. Each writes only its own rows' gradients,
 * so a pair that straddles two bands is evaluated by both, and counted by the first. */
typedef struct {
    const ogmct_penalty *penalty;
    size_t size, slices;
    const float *image;
    float *gradient;
} pass;

/* Pixels [first, first + count) with those `offset` further on. */
typedef struct {
    size_t first, count, offset;
    double weight;
    bool writes_first, writes_second;
} pairs;

static inline void add_scaled(size_t count, float scale, const float *slopes, float *gradient)
{
#pragma omp simd
    for (size_t j = 0; j < count; j++)
        gradient[j] += scale * slopes[j];
}

OGMCT_CLONED
static double add_pairs(const pass *work, const pairs *row)
{
    double sum = 0, strength = row->weight * work->penalty->beta;
    for (size_t done = 0; done < row->count; done += RUN) {
        size_t count = ogmct_min_size(RUN, row->count - done);
        size_t first = row->first + done, second = first + row->offset;
        float slopes[RUN];
        sum += ogmct_potential_sum(&work->penalty->potential, count, work->image + first,
                                   work->image + second, slopes);
        if (work->gradient && row->writes_first)
            add_scaled(count, (float)strength, slopes, work->gradient + first);
        if (work->gradient && row->writes_second)
            add_scaled(count, (float)-strength, slopes, work->gradient + second);
    }
    return strength * sum;
}

/* The pairs between a row and the next. */
static double add_downward(const pass *work, size_t row, bool writes_row, bool writes_next)
{
    size_t size = work->size, first = row * size;
    if (row % size == size - 1)
        return 0;
    double diagonal = sqrt(0.5);
    double sum = add_pairs(work, &(pairs){first, size, size, 1, writes_row, writes_next});
    sum += add_pairs(work, &(pairs){first, size - 1, size + 1, diagonal, writes_row, writes_next});
    return sum + add_pairs(work, &(pairs){first + 1, size - 1, size - 1, diagonal, writes_row,
                                          writes_next});
}

/* The pairs between a row and the same row of the slices before and after. */
static double add_across(const pass *work, size_t row)
{
    size_t size = work->size, first = row * size, slice = size * size;
    double weight = work->penalty->interslice;
    if (weight > 0 && row >= size && work->gradient)
        add_pairs(work, &(pairs){first - slice, size, slice, weight, false, true});
    if (weight > 0 && row / size + 1 < work->slices)
        return add_pairs(work, &(pairs){first, size, slice, weight, true, false});
    return 0;
}

static double add_band(const void *context, size_t begin, size_t end)
{
    const pass *work = context;
    if (begin > 0 && work->gradient)
        add_downward(work, begin - 1, false, true);
    double sum = 0;
    for (size_t row = begin; row < end; row++) {
        sum += add_pairs(work, &(pairs){row * work->size, work->size - 1, 1, 1, true, true});
        sum += add_downward(work, row, true, row + 1 < end);
        sum += add_across(work, row);
    }
    return sum;
}

double ogmct_penalty_evaluate(const ogmct_penalty *penalty, const ogmct_geometry *geometry,
                              const float *image, float *gradient)
{
    if (penalty->beta == 0)
        return 0;
    pass work = {penalty, geometry->size, geometry->rows, image, gradient};
    return ogmct_sum(geometry->rows * geometry->size, BAND_ROWS, add_band, &work);
}

/* ψ'' ≤ 1, so the Hessian is at most the weighted Laplacian of an endless grid. That is largest for
 * stripes one pixel wide, whose sign also flips from slice to slice. */
double ogmct_penalty_lipschitz(const ogmct_penalty *penalty, const ogmct_geometry *geometry)
{
    double across = geometry->rows > 1 ? 4 * penalty->interslice : 0;
    return penalty->beta * (4 + 4 * sqrt(2) + across);
}
