#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "model/cost_steps.h"

enum { BAND_ROWS = 32, FEWEST_IN_PARALLEL = 65536 };

static const ogmct_geometry *geometry_of(const ogmct_terms *terms)
{
    return ogmct_projector_geometry(terms->projector);
}

typedef struct {
    const ogmct_terms *terms;
    ogmct_partial_sum *partial;
    float *values; /* at x or, in a mix, at y */
    const float *at_x;
    float from_x, from_y;
    bool is_own;
} ray_sum;

static double sum_claimed(const void *context, size_t begin, size_t end)
{
    const ray_sum *work = context;
    size_t columns = geometry_of(work->terms)->columns;
    double sum = 0;
    for (size_t line = begin; line < end; line++)
        if (work->terms->subdomain.is_own[line] == work->is_own)
            sum += work->partial(work, line * columns, (line + 1) * columns);
    return sum;
}

static double sum_over_lines(ray_sum work, bool is_own)
{
    const ogmct_geometry *geometry = geometry_of(work.terms);
    work.is_own = is_own;
    return ogmct_sum(geometry->rows * geometry->views,
                     ogmct_pieces(OGMCT_ARRAY_GRAIN, geometry->columns), sum_claimed, &work);
}

static ogmct_shares sum_over_data(ray_sum work)
{
    if (work.terms->subdomain.is_own)
        return (ogmct_shares){sum_over_lines(work, true), sum_over_lines(work, false)};
    ogmct_halo halo = work.terms->subdomain.rows;
    size_t rays = ogmct_ray_count(geometry_of(work.terms)),
           size = ogmct_data_size(geometry_of(work.terms));
    size_t begin = halo.before * rays, end = size - halo.after * rays;
    return (ogmct_shares){ogmct_sum_part(begin, end, OGMCT_ARRAY_GRAIN, work.partial, &work),
                          ogmct_sum_part(0, begin, OGMCT_ARRAY_GRAIN, work.partial, &work) +
                              ogmct_sum_part(end, size, OGMCT_ARRAY_GRAIN, work.partial, &work)};
}

OGMCT_CLONED static double residual_part(const void *context, size_t begin, size_t end)
{
    const ray_sum *work = context;
    const float *data = work->terms->data, *weights = work->terms->weights;
    float *at_x = work->values;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = begin; i < end; i++) {
        float difference = at_x[i] - data[i], product = weights[i] * difference;
        at_x[i] = product;
        sum += (double)product * difference;
    }
    return sum / 2;
}

static ogmct_shares weigh_residual(const ogmct_terms *terms, float *at_x)
{
    return sum_over_data((ray_sum){terms, residual_part, at_x});
}

OGMCT_CLONED static void weigh_line(const ogmct_terms *terms, const ogmct_weighing *how,
                                    size_t first, float *values)
{
    size_t columns = geometry_of(terms)->columns;
#pragma omp simd
    for (size_t i = 0; i < (how->data ? columns : 0); i++)
        values[i] -= how->data[first + i];
#pragma omp simd
    for (size_t i = 0; i < columns; i++)
        values[i] *= how->scale * terms->weights[first + i];
#pragma omp simd
    for (size_t i = 0; i < (how->anchor ? columns : 0); i++)
        values[i] -= how->anchor[first + i];
}

static void weigh(const ogmct_terms *terms, ogmct_weighing how, float *values)
{
    const ogmct_geometry *geometry = geometry_of(terms);
    const size_t *views = how.subsets->views + how.subsets->starts[how.subset];
    size_t count = ogmct_subset_size(how.subsets, how.subset), lines = geometry->rows * count;
#pragma omp parallel for schedule(static) if (lines * geometry->columns > FEWEST_IN_PARALLEL)
    for (size_t line = 0; line < lines; line++)
        weigh_line(terms, &how,
                   (line / count * geometry->views + views[line % count]) * geometry->columns,
                   values + line * geometry->columns);
}

OGMCT_CLONED static double begin_mix_part(const void *context, size_t begin, size_t end)
{
    const ray_sum *work = context;
    const float *at_x = work->at_x;
    float *at_y = work->values, from_x = work->from_x, from_y = work->from_y;
#pragma omp simd
    for (size_t i = begin; i < end; i++)
        at_y[i] = from_x * at_x[i] + from_y * at_y[i];
    return 0;
}

static void begin_mix(const ogmct_terms *terms, ogmct_mix mix, const float *at_x, float *at_y)
{
    ogmct_sum(ogmct_data_size(geometry_of(terms)), OGMCT_ARRAY_GRAIN, begin_mix_part,
              &(ray_sum){terms, NULL, at_y, at_x, (float)mix.old_x, (float)mix.old_y});
}

OGMCT_CLONED static double finish_mix_part(const void *context, size_t begin, size_t end)
{
    const ray_sum *work = context;
    const float *at_x = work->at_x, *weights = work->terms->weights;
    float *at_y = work->values, from_x = work->from_x, from_y = work->from_y;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = begin; i < end; i++) {
        float mixed = at_x[i] + (at_y[i] - (from_x * at_x[i] + from_y * at_x[i]));
        at_y[i] = mixed;
        sum += (double)mixed * (mixed / (weights[i] > 0 ? weights[i] : 1));
    }
    return sum / 2;
}

static ogmct_shares finish_mix(const ogmct_terms *terms, ogmct_mix mix, const float *at_x,
                               float *at_y)
{
    return sum_over_data(
        (ray_sum){terms, finish_mix_part, at_y, at_x, (float)mix.old_x, (float)mix.old_y});
}

static void copy_sinograms(const ogmct_terms *terms, float *to, const float *from)
{
    ogmct_copy_floats(to, from, ogmct_data_size(geometry_of(terms)));
}

static double penalize(const ogmct_terms *terms, const ogmct_neighbourhood *around,
                       ogmct_range slices, float *gradient)
{
    return ogmct_penalty_evaluate(&terms->penalty, around, slices, gradient);
}

static double penalize_below(const ogmct_terms *terms, const ogmct_neighbourhood *around)
{
    return ogmct_penalty_below(&terms->penalty, around);
}

typedef struct {
    const ogmct_penalty *penalty;
    const ogmct_neighbourhood *around;
    const float *anchor;
    float scale, *gradient;
} gradient_estimate;

/* A few rows at a time, so that the penalty finds them in cache. */
OGMCT_CLONED static double estimate_part(const void *context, size_t begin, size_t end)
{
    const gradient_estimate *work = context;
    const float *anchor = work->anchor, scale = work->scale;
    float *gradient = work->gradient;
    size_t width = work->around->geometry->width;
    for (size_t first = begin; first < end; first += BAND_ROWS) {
        ogmct_range rows = {first, ogmct_min_size(first + BAND_ROWS, end)};
#pragma omp simd
        for (size_t j = rows.begin * width; j < rows.end * width; j++)
            gradient[j] = anchor[j] + scale * gradient[j];
        ogmct_penalty_add_slopes(work->penalty, work->around, rows, gradient + first * width);
    }
    return 0;
}

static void finish_estimate(const ogmct_terms *terms, const ogmct_neighbourhood *around,
                            const float *anchor, float scale, float *gradient)
{
    ogmct_sum(ogmct_slice_count(around->geometry) * around->geometry->height, BAND_ROWS,
              estimate_part,
              &(gradient_estimate){&terms->penalty, around, anchor, scale, gradient});
}

static void keep_largest(const ogmct_terms *terms, float *largest, const float *values)
{
    size_t size = ogmct_image_size(geometry_of(terms));
#pragma omp parallel for simd
    for (size_t j = 0; j < size; j++)
        largest[j] = values[j] > largest[j] ? values[j] : largest[j];
}

static void multiply(const ogmct_terms *terms, const float *a, const float *b, float *product)
{
    size_t size = ogmct_image_size(geometry_of(terms));
#pragma omp parallel for simd
    for (size_t j = 0; j < size; j++)
        product[j] = a[j] * b[j];
}

const ogmct_cost_steps ogmct_host_cost_steps = {
    weigh_residual, weigh,          begin_mix,       finish_mix,   copy_sinograms,
    penalize,       penalize_below, finish_estimate, keep_largest, multiply};
