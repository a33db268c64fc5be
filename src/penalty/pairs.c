#include "penalty/pairs.h"

#include "base/memory.h"
#include "base/numeric.h"

#include <math.h>
#include <string.h>

enum { RUN = 512, LEAD = 16 };

/* A pair that straddles two bands is evaluated by both, and counted by the first. */
typedef struct {
    const ogmct_pairs *pairs;
    const ogmct_neighbourhood *around;
    size_t width, height, slices;
    float *gradient;
    size_t origin; /* the pixel that the gradient starts with */
    bool is_rough; /* and has no value */
} pass;

/* Overwrites `slopes` with each ψ'(first - second), and returns the sum of ψ if that is wanted. */
static double find_slopes(const pass *work, size_t count, const float *first, const float *second,
                          float *slopes)
{
    if (!work->is_rough)
        return ogmct_potential_sum(&work->pairs->potential, count, first, second, slopes);
    ogmct_potential_slopes(&work->pairs->potential, count, first, second, slopes);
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
        const float *next = pixels + work->width;
        sum += find_slopes(work, count, pixels, next, found->down + LEAD);
        sum += work->pairs->diagonal *
               (find_slopes(work, pairs, pixels, next + 1, found->falling + LEAD) +
                find_slopes(work, pairs, pixels + 1, next, found->rising + LEAD));
    }
    if (ends_row)
        found->right[LEAD + pairs] = found->falling[LEAD + pairs] = found->rising[LEAD + pairs] = 0;
    return sum;
}

static inline void add_run(const run_slopes *found, size_t count, const ogmct_pairs *pairs,
                           float *own, float *next)
{
    const float *right = found->right + LEAD, *down = found->down + LEAD,
                *falling = found->falling + LEAD, *rising = found->rising + LEAD;
    float beta = (float)pairs->straight, diagonal = (float)(pairs->diagonal * pairs->straight);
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
    size_t width = work->width;
    bool has_next = row % work->height < work->height - 1;
    run_slopes found;
    if (!has_next)
        memset(&found, 0, sizeof found);
    found.right[LEAD - 1] = found.falling[LEAD - 1] = found.rising[LEAD - 1] = 0;
    double sum = 0;
    for (size_t done = 0; done < width; done += RUN) {
        size_t count = ogmct_min_size(RUN, width - done), first = row * width + done;
        sum += find_run(work, work->around->image + first, count, done + count == width, has_next,
                        &found);
        add_run(&found, count, work->pairs, gradient_at(work, first, writes_row),
                gradient_at(work, first + width, writes_next && has_next));
        found.right[LEAD - 1] = found.right[LEAD + count - 1];
        found.falling[LEAD - 1] = found.falling[LEAD + count - 1];
        found.rising[LEAD - 1] = found.rising[LEAD + count - 1];
    }
    return work->pairs->straight * sum;
}

/* The pairs between a row and the same row of the slice before or after. */
OGMCT_CLONED static double add_across(const pass *work, size_t row, bool is_after)
{
    size_t width = work->width, first = row * width;
    const float *own = work->around->image + first,
                *outside = is_after ? work->around->above : work->around->below;
    bool is_outermost = row / work->height == (is_after ? work->slices - 1 : 0);
    double sum = 0, strength = work->pairs->straight * work->pairs->across;
    if ((is_outermost && !outside) || strength == 0)
        return 0;
    const float *other = is_outermost ? outside + row % work->height * width
                         : is_after   ? own + work->height * width
                                      : own - work->height * width;
    for (size_t done = 0; done < width; done += RUN) {
        size_t count = ogmct_min_size(RUN, width - done);
        _Alignas(64) float slopes[RUN];
        sum += find_slopes(work, count, own + done, other + done, slopes);
        float *gradient = gradient_at(work, first + done, true);
#pragma omp simd
        for (size_t j = 0; j < (gradient ? count : 0); j++)
            gradient[j] += (float)strength * slopes[j];
    }
    return strength * sum;
}

static pass plan_pass(const ogmct_pairs *pairs, const ogmct_band *band)
{
    const ogmct_geometry *geometry = band->around->geometry;
    return (pass){pairs,
                  band->around,
                  geometry->width,
                  geometry->height,
                  ogmct_slice_count(geometry),
                  band->gradient,
                  band->rows.begin * geometry->width,
                  band->is_rough};
}

double ogmct_pairs_add(const ogmct_pairs *pairs, const ogmct_band *band)
{
    if (pairs->straight == 0)
        return 0;
    pass work = plan_pass(pairs, band);
    ogmct_range rows = band->rows;
    if (rows.begin % work.height > 0 && work.gradient)
        add_row(&work, rows.begin - 1, false, true);
    double sum = 0;
    for (size_t row = rows.begin; row < rows.end; row++) {
        sum += add_row(&work, row, true, row + 1 < rows.end);
        if (work.gradient)
            add_across(&work, row, false);
        sum += add_across(&work, row, true);
    }
    return sum;
}

double ogmct_pairs_below(const ogmct_pairs *pairs, const ogmct_neighbourhood *around)
{
    pass work = plan_pass(pairs, &(ogmct_band){around});
    double sum = 0;
    for (size_t row = 0; row < work.height; row++)
        sum += add_across(&work, row, false);
    return sum;
}

double ogmct_pairs_stiffness(const ogmct_pairs *pairs, double right, double down)
{
    double a = cos(right), b = cos(down);
    return pairs->straight *
           (4 - 2 * a - 2 * b + 4 * pairs->diagonal * (1 - a * b) + 4 * pairs->across);
}
