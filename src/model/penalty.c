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
    const ogmct_neighbourhood *around;
    size_t size, slices;
    float *gradient;
    const float *base; /* for an estimate, which has no value */
    float scale;
} pass;

/* Two runs of pixels, and the gradients at them that are to be written, or NULL. */
typedef struct {
    const float *first, *second;
    float *at_first, *at_second;
    size_t count;
    double weight;
} pairs;

static inline void add_scaled(size_t count, float scale, const float *slopes, float *gradient)
{
#pragma omp simd
    for (size_t j = 0; j < count; j++)
        gradient[j] += scale * slopes[j];
}

OGMCT_CLONED static double add_pairs(const pass *work, const pairs *row)
{
    const ogmct_potential *potential = &work->penalty->potential;
    double sum = 0, strength = row->weight * work->penalty->beta;
    for (size_t done = 0; strength > 0 && done < row->count; done += RUN) {
        size_t count = ogmct_min_size(RUN, row->count - done);
        _Alignas(64) float slopes[RUN];
        if (work->base)
            ogmct_potential_slopes(potential, count, row->first + done, row->second + done, slopes);
        else
            sum += ogmct_potential_sum(potential, count, row->first + done, row->second + done,
                                       slopes);
        if (row->at_first)
            add_scaled(count, (float)strength, slopes, row->at_first + done);
        if (row->at_second)
            add_scaled(count, (float)-strength, slopes, row->at_second + done);
    }
    return strength * sum;
}

static float *gradient_at(const pass *work, size_t pixel, bool is_written)
{
    return work->gradient && is_written ? work->gradient + pixel : NULL;
}

static double add_within(const pass *work, size_t first, size_t second, size_t count, double weight,
                         const bool writes[2])
{
    const float *image = work->around->image;
    return add_pairs(work,
                     &(pairs){image + first, image + second, gradient_at(work, first, writes[0]),
                              gradient_at(work, second, writes[1]), count, weight});
}

/* The pairs between a row and the next. */
static double add_downward(const pass *work, size_t row, bool writes_row, bool writes_next)
{
    size_t size = work->size, first = row * size;
    if (row % size == size - 1)
        return 0;
    const bool writes[] = {writes_row, writes_next};
    double sum = add_within(work, first, first + size, size, 1, writes);
    sum += add_within(work, first, first + size + 1, size - 1, sqrt(0.5), writes);
    return sum + add_within(work, first + 1, first + size, size - 1, sqrt(0.5), writes);
}

/* The pairs between a row and the same row of the slice before or after. */
static double add_across(const pass *work, size_t row, bool is_after)
{
    size_t size = work->size, first = row * size;
    const float *own = work->around->image + first,
                *outside = is_after ? work->around->above : work->around->below;
    bool is_outermost = row / size == (is_after ? work->slices - 1 : 0);
    if (is_outermost && !outside)
        return 0;
    const float *other = is_outermost ? outside + row % size * size
                         : is_after   ? own + size * size
                                      : own - size * size;
    return add_pairs(work, &(pairs){own, other, gradient_at(work, first, true), NULL, size,
                                    work->penalty->interslice});
}

OGMCT_CLONED static void start_row(const pass *work, size_t row)
{
    float *gradient = work->gradient + row * work->size, scale = work->scale;
    const float *base = work->base + row * work->size;
#pragma omp simd
    for (size_t j = 0; j < work->size; j++)
        gradient[j] = base[j] + scale * gradient[j];
}

static double add_band(const void *context, size_t begin, size_t end)
{
    const pass *work = context;
    if (work->base)
        start_row(work, begin);
    if (begin > 0 && work->gradient)
        add_downward(work, begin - 1, false, true);
    double sum = 0;
    for (size_t row = begin; row < end; row++) {
        if (work->base && row + 1 < end)
            start_row(work, row + 1);
        sum += add_within(work, row * work->size, row * work->size + 1, work->size - 1, 1,
                          (const bool[]){true, true});
        sum += add_downward(work, row, true, row + 1 < end);
        if (work->gradient)
            add_across(work, row, false);
        sum += add_across(work, row, true);
    }
    return sum;
}

static pass plan_pass(const ogmct_penalty *penalty, const ogmct_neighbourhood *around,
                      float *gradient)
{
    return (pass){penalty, around, around->geometry->size, ogmct_slice_count(around->geometry),
                  gradient};
}

double ogmct_penalty_evaluate(const ogmct_penalty *penalty, const ogmct_neighbourhood *around,
                              ogmct_range slices, float *gradient)
{
    pass work = plan_pass(penalty, around, gradient);
    return ogmct_sum_part(slices.begin * work.size, slices.end * work.size, BAND_ROWS, add_band,
                          &work);
}

double ogmct_penalty_below(const ogmct_penalty *penalty, const ogmct_neighbourhood *around)
{
    pass work = plan_pass(penalty, around, NULL);
    double sum = 0;
    for (size_t row = 0; row < work.size; row++)
        sum += add_across(&work, row, false);
    return sum;
}

void ogmct_penalty_estimate(const ogmct_penalty *penalty, const ogmct_neighbourhood *around,
                            const float *base, float scale, float *gradient)
{
    pass work = plan_pass(penalty, around, gradient);
    work.base = base;
    work.scale = scale;
    ogmct_sum(work.slices * work.size, BAND_ROWS, add_band, &work);
}

/* ψ'' ≤ 1, so the Hessian is at most the weighted Laplacian of an endless grid. That is largest for
 * stripes one pixel wide, whose sign also flips from slice to slice. */
double ogmct_penalty_lipschitz(const ogmct_penalty *penalty)
{
    return penalty->beta * (4 + 4 * sqrt(2) + 4 * penalty->interslice);
}
