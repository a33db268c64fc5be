#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"
#include "optim/steps.h"

#include <stdlib.h>
#include <string.h>

/* Threads do not pay on fewer entries. */
enum { FEWEST_IN_PARALLEL = 16384 };

static void *allocate(const ogmct_steps *steps, size_t count, size_t bytes, ogmct_error *error)
{
    (void)steps;
    return ogmct_allocate(count, bytes, error);
}

static void release(const ogmct_steps *steps, void *array)
{
    (void)steps;
    free(array);
}

static void copy(const ogmct_steps *steps, float *to, const float *from, size_t size)
{
    (void)steps;
    ogmct_copy_floats(to, from, size);
}

static double norm(const ogmct_steps *steps, size_t size, const float *a)
{
    (void)steps;
    return ogmct_norm(size, a);
}

static double distance(const ogmct_steps *steps, size_t size, const float *a, const float *b)
{
    (void)steps;
    return ogmct_distance(size, a, b);
}

static void confine(const ogmct_steps *steps, ogmct_box box, size_t size, float *x)
{
    (void)steps;
#pragma omp parallel for simd if (parallel : size > FEWEST_IN_PARALLEL)
    for (size_t j = 0; j < size; j++)
        x[j] = ogmct_confine(box, j, x[j]);
}

static void combine(const ogmct_steps *steps, size_t size, float *out, double keep,
                    const float *from, double scale, size_t count, const double *weights,
                    const float *stack)
{
    (void)steps;
    enum { RUN = 1024 };
#pragma omp parallel for schedule(static) if (size * count > FEWEST_IN_PARALLEL)
    for (size_t first = 0; first < size; first += RUN) {
        size_t length = ogmct_min_size(RUN, size - first);
        double sums[RUN];
        memset(sums, 0, length * sizeof *sums);
        for (size_t k = 0; k < count; k++)
            for (size_t j = 0; j < length; j++)
                sums[j] += weights[k] * stack[k * size + first + j];
        for (size_t j = 0; j < length; j++)
            out[first + j] = (float)(keep * from[first + j] + scale * sums[j]);
    }
}

OGMCT_CLONED static double slope_part(const void *context, size_t begin, size_t end)
{
    const float *const *arrays = context, *gradient = arrays[0], *from = arrays[1], *to = arrays[2];
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = begin; j < end; j++)
        sum += (double)gradient[j] * (to[j] - from[j]);
    return sum;
}

static double slope(const ogmct_steps *steps, size_t begin, size_t end, const float *gradient,
                    const float *from, const float *to)
{
    (void)steps;
    const float *arrays[] = {gradient, from, to};
    return ogmct_sum_part(begin, end, OGMCT_ARRAY_GRAIN, slope_part, (const void *)arrays);
}

typedef struct {
    ogmct_descent at;
    const ogmct_box *box;
    const float *given;
    float *past;
} descent_step;

static double accelerate_part(const void *context, size_t begin, size_t end)
{
    const descent_step *work = context;
    ogmct_descent at = work->at;
    float *y = work->past;
#pragma omp simd
    for (size_t j = begin; j < end; j++) {
        float descent = -at.step * at.gradient[j], u = at.x[j] + descent;
        at.x[j] = u + (at.momentum * (u - y[j]) + at.overshoot * descent);
        y[j] = u;
    }
    return 0;
}

static double accelerate_confined_part(const void *context, size_t begin, size_t end)
{
    const descent_step *work = context;
    ogmct_descent at = work->at;
    ogmct_box box = *work->box;
    float *y = work->past;
#pragma omp simd
    for (size_t j = begin; j < end; j++) {
        float u = ogmct_confine(box, j, at.x[j] - at.step * at.gradient[j]);
        at.x[j] = u + at.momentum * (u - y[j]);
        y[j] = u;
    }
    return 0;
}

static void accelerate(const ogmct_steps *steps, ogmct_descent at, const ogmct_box *box, float *y)
{
    (void)steps;
    ogmct_sum(at.size, OGMCT_ARRAY_GRAIN, box ? accelerate_confined_part : accelerate_part,
              &(descent_step){at, box, NULL, y});
}

static double pogm_part(const void *context, size_t begin, size_t end)
{
    const descent_step *work = context;
    ogmct_descent at = work->at;
    ogmct_box box = *work->box;
    float *past = work->past, per_zeta = 1 / (1 + at.momentum + at.overshoot);
#pragma omp simd
    for (size_t j = begin; j < end; j++) {
        float descent = -at.step * at.gradient[j], u = at.x[j] + descent;
        float z = u + (at.momentum * (u - past[j]) + at.overshoot * descent);
        at.x[j] = ogmct_confine(box, j, z);
        past[j] = u - (z - at.x[j]) * per_zeta;
    }
    return 0;
}

OGMCT_CLONED static double scaled_pogm_part(const void *context, size_t begin, size_t end)
{
    const descent_step *work = context;
    ogmct_descent at = work->at;
    ogmct_box box = *work->box;
    const float *lengths = work->given;
    float *pasts = work->past, per_zeta = 1 / (1 + at.momentum + at.overshoot);
    double uphill = 0;
#pragma omp simd reduction(+ : uphill)
    for (size_t j = begin; j < end; j++) {
        float length = lengths[j], gradient = at.gradient[j], past = pasts[j];
        float descent = -at.step * length * gradient, u = at.x[j] + descent;
        float z = u + (at.momentum * (u - past) + at.overshoot * descent),
              x = length > 0 ? ogmct_within(box, z) : 0;
        uphill += gradient * (ogmct_within(box, u) - ogmct_within(box, past));
        pasts[j] = u - (z - x) * per_zeta;
        at.x[j] = x;
    }
    return uphill;
}

static double accelerate_in_box(const ogmct_steps *steps, ogmct_descent at, ogmct_box box,
                                const float *lengths, float *past)
{
    (void)steps;
    return ogmct_sum(at.size, OGMCT_ARRAY_GRAIN, lengths ? scaled_pogm_part : pogm_part,
                     &(descent_step){at, &box, lengths, past});
}

static double climb_part(const void *context, size_t begin, size_t end)
{
    const descent_step *work = context;
    double sum = 0;
    for (size_t j = begin; j < end; j++) {
        float u = work->at.x[j] - work->at.step * work->at.gradient[j];
        u = work->box ? ogmct_confine(*work->box, j, u) : u;
        sum += (double)work->given[j] * (u - work->past[j]);
        work->past[j] = u;
    }
    return sum;
}

static double climb(const ogmct_steps *steps, ogmct_descent at, const ogmct_box *box,
                    const float *plain_gradient, float *last)
{
    (void)steps;
    return ogmct_sum(at.size, OGMCT_ARRAY_GRAIN, climb_part,
                     &(descent_step){at, box, plain_gradient, last});
}

static inline uint16_t shortened(float value)
{
    uint32_t bits;
    memcpy(&bits, &value, sizeof bits);
    return (uint16_t)((bits + 0x8000) >> 16);
}

static inline float restored(uint16_t half)
{
    uint32_t bits = (uint32_t)half << 16;
    float value;
    memcpy(&value, &bits, sizeof bits);
    return value;
}

typedef struct {
    const ogmct_line_search *line;
    float conjugacy, factor;
} line_step;

OGMCT_CLONED static double overlap_part(const void *context, size_t begin, size_t end)
{
    const ogmct_line_search *at = context;
    const float *x = at->x, *proposed = at->trial_gradient, *gradient = at->whole_gradient;
    const ogmct_history *past = at->past;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = begin; j < end; j++)
        sum += (double)(proposed[j] - x[j]) * (gradient[j] - restored(past[j].gradient));
    return sum;
}

OGMCT_CLONED static double aim_part(const void *context, size_t begin, size_t end)
{
    const line_step *step = context;
    const ogmct_line_search *at = step->line;
    const float *x = at->x, *proposed = at->trial_gradient, *gradient = at->whole_gradient;
    float *trial = at->trial, conjugacy = step->conjugacy, reach = step->factor;
    ogmct_history *past = at->past;
    ogmct_box box = at->box;
    double slope = 0;
#pragma omp simd reduction(+ : slope)
    for (size_t j = begin; j < end; j++) {
        float start = x[j],
              aimed = ogmct_within(
                  box, start + reach * (proposed[j] - start + conjugacy * restored(past[j].move)));
        trial[j] = aimed = box.is_free[j] ? aimed : 0;
        past[j] = (ogmct_history){past[j].move, shortened(gradient[j])};
        slope += (double)gradient[j] * (aimed - start);
    }
    return slope;
}

OGMCT_CLONED static double rescale_part(const void *context, size_t begin, size_t end)
{
    const line_step *step = context;
    const ogmct_line_search *at = step->line;
    const float *x = at->x, *gradient = at->quadratic_gradient, factor = step->factor;
    float *trial = at->trial, *trial_gradient = at->trial_gradient;
    ogmct_box box = at->box;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = begin; j < end; j++) {
        float move = trial[j] - x[j], change = trial_gradient[j] - gradient[j],
              moved = ogmct_within(box, x[j] + factor * move);
        trial[j] = box.is_free[j] ? moved : 0;
        trial_gradient[j] = gradient[j] + factor * change;
        sum += (double)move * change;
    }
    return sum;
}

OGMCT_CLONED static double accept_part(const void *context, size_t begin, size_t end)
{
    const ogmct_line_search *at = context;
    const float *trial = at->trial;
    float *x = at->x;
    ogmct_history *past = at->past;
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = begin; j < end; j++) {
        float move = trial[j] - x[j];
        past[j] = (ogmct_history){shortened(move), past[j].gradient};
        x[j] = trial[j];
        sum += (double)move * move;
    }
    memcpy(at->quadratic_gradient + begin, at->trial_gradient + begin, (end - begin) * sizeof *x);
    return sum;
}

static double overlap(const ogmct_steps *steps, const ogmct_line_search *line)
{
    (void)steps;
    return ogmct_sum(line->size, OGMCT_ARRAY_GRAIN, overlap_part, line);
}

static double aim(const ogmct_steps *steps, const ogmct_line_search *line, float conjugacy,
                  float reach)
{
    (void)steps;
    return ogmct_sum(line->size, OGMCT_ARRAY_GRAIN, aim_part, &(line_step){line, conjugacy, reach});
}

static double rescale(const ogmct_steps *steps, const ogmct_line_search *line, float factor)
{
    (void)steps;
    return ogmct_sum(line->size, OGMCT_ARRAY_GRAIN, rescale_part, &(line_step){line, 0, factor});
}

static double accept(const ogmct_steps *steps, const ogmct_line_search *line)
{
    (void)steps;
    return ogmct_sum(line->size, OGMCT_ARRAY_GRAIN, accept_part, line);
}

const ogmct_steps ogmct_host_steps = {allocate, release,  copy,  confine,    combine,
                                      norm,     distance, slope, accelerate, accelerate_in_box,
                                      climb,    overlap,  aim,   rescale,    accept};
