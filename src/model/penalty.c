#include "model/penalty.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"

#include <math.h>
#include <string.h>

enum { BAND_ROWS = 32, RUN = 512, LEAD = 16 };
#define DIAGONAL 0.70710678118654752

/* Threads take bands of rows, counted through all slices. Each writes only its own rows' gradients,
 * so a pair that straddles two bands is evaluated by both, and counted by the first. */
typedef struct {
    const ogmct_penalty *penalty;
    const ogmct_neighbourhood *around;
    size_t size, slices;
    float *gradient;
    size_t origin; /* the pixel that the gradient starts with */
    bool is_rough; /* and has no value */
} pass;

/* Overwrites `slopes` with each ψ'(first - second), and returns the sum of ψ if that is wanted. */
static double find_slopes(const pass *work, size_t count, const float *first, const float *second,
                          float *slopes)
{
    if (!work->is_rough)
        return ogmct_potential_sum(&work->penalty->potential, count, first, second, slopes);
    ogmct_potential_slopes(&work->penalty->potential, count, first, second, slopes);
    return 0;
}

/* Those of a run of pixels' pairs, by their left column. Each array starts one entry before LEAD,
 * with the last of the run before. */
typedef struct {
    _Alignas(64) float right[LEAD + RUN], down[LEAD + RUN];
    _Alignas(64) float falling[LEAD + RUN],
        rising[LEAD + RUN]; /* from the upper pixel to the lower */
} run_slopes;

static double find_run(const pass *work, const float *pixels, size_t count, bool ends_row,
                       bool has_next, run_slopes *found)
{
    size_t pairs = count - ends_row;
    double sum = find_slopes(work, pairs, pixels, pixels + 1, found->right + LEAD);
    if (has_next) {
        const float *next = pixels + work->size;
        sum += find_slopes(work, count, pixels, next, found->down + LEAD);
        sum += DIAGONAL * (find_slopes(work, pairs, pixels, next + 1, found->falling + LEAD) +
                           find_slopes(work, pairs, pixels + 1, next, found->rising + LEAD));
    }
    if (ends_row)
        found->right[LEAD + pairs] = found->falling[LEAD + pairs] = found->rising[LEAD + pairs] = 0;
    return sum;
}

static inline void add_run(const run_slopes *found, size_t count, double strength, float *own,
                           float *next)
{
    const float *right = found->right + LEAD, *down = found->down + LEAD,
                *falling = found->falling + LEAD, *rising = found->rising + LEAD;
    float beta = (float)strength, diagonal = (float)(DIAGONAL * strength);
#pragma omp simd
    for (size_t j = 0; j < (own ? count : 0); j++)
        own[j] = own[j] + beta * right[j] - beta * (right - 1)[j] + beta * down[j] +
                 diagonal * falling[j] + diagonal * (rising - 1)[j];
#pragma omp simd
    for (size_t j = 0; j < (next ? count : 0); j++)
        next[j] = next[j] - beta * down[j] - diagonal * (falling - 1)[j] - diagonal * rising[j];
}

static float *gradient_at(const pass *work, size_t pixel, bool is_written)
{
    return work->gradient && is_written ? work->gradient + (pixel - work->origin) : NULL;
}

/* The pairs within a row, and between it and the next. */
OGMCT_CLONED static double add_row(const pass *work, size_t row, bool writes_row, bool writes_next)
{
    size_t size = work->size;
    bool has_next = row % size < size - 1;
    run_slopes found;
    if (!has_next)
        memset(&found, 0, sizeof found);
    found.right[LEAD - 1] = found.falling[LEAD - 1] = found.rising[LEAD - 1] = 0;
    double sum = 0;
    for (size_t done = 0; done < size; done += RUN) {
        size_t count = ogmct_min_size(RUN, size - done), first = row * size + done;
        sum += find_run(work, work->around->image + first, count, done + count == size, has_next,
                        &found);
        add_run(&found, count, work->penalty->beta, gradient_at(work, first, writes_row),
                gradient_at(work, first + size, writes_next && has_next));
        found.right[LEAD - 1] = found.right[LEAD + count - 1];
        found.falling[LEAD - 1] = found.falling[LEAD + count - 1];
        found.rising[LEAD - 1] = found.rising[LEAD + count - 1];
    }
    return work->penalty->beta * sum;
}

/* The pairs between a row and the same row of the slice before or after. */
OGMCT_CLONED static double add_across(const pass *work, size_t row, bool is_after)
{
    size_t size = work->size, first = row * size;
    const float *own = work->around->image + first,
                *outside = is_after ? work->around->above : work->around->below;
    bool is_outermost = row / size == (is_after ? work->slices - 1 : 0);
    double sum = 0, strength = work->penalty->beta * work->penalty->interslice;
    if ((is_outermost && !outside) || strength == 0)
        return 0;
    const float *other = is_outermost ? outside + row % size * size
                         : is_after   ? own + size * size
                                      : own - size * size;
    for (size_t done = 0; done < size; done += RUN) {
        size_t count = ogmct_min_size(RUN, size - done);
        _Alignas(64) float slopes[RUN];
        sum += find_slopes(work, count, own + done, other + done, slopes);
        float *gradient = gradient_at(work, first + done, true);
#pragma omp simd
        for (size_t j = 0; j < (gradient ? count : 0); j++)
            gradient[j] += (float)strength * slopes[j];
    }
    return strength * sum;
}

static double add_band(const void *context, size_t begin, size_t end)
{
    const pass *work = context;
    if (work->penalty->beta == 0)
        return 0;
    if (begin % work->size > 0 && work->gradient)
        add_row(work, begin - 1, false, true);
    double sum = 0;
    for (size_t row = begin; row < end; row++) {
        sum += add_row(work, row, true, row + 1 < end);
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

void ogmct_penalty_add_slopes(const ogmct_penalty *penalty, const ogmct_neighbourhood *around,
                              ogmct_range rows, float *gradient)
{
    pass work = plan_pass(penalty, around, gradient);
    work.origin = rows.begin * work.size;
    work.is_rough = true;
    add_band(&work, rows.begin, rows.end);
}

/* ψ'' ≤ 1, so the Hessian is at most the weighted Laplacian of an endless grid. That is largest for
 * stripes one pixel wide, whose sign also flips from slice to slice. */
double ogmct_penalty_lipschitz(const ogmct_penalty *penalty)
{
    return penalty->beta * (4 + 4 * sqrt(2) + 4 * penalty->interslice);
}
