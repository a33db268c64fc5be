#include "penalty/potential.h"

#include "base/numeric.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

enum { VECTOR = 16 };

/* Each of these turns u = t / δ into ψ / δ² and ψ' / δ, in a form that loses no digits near 0. */
typedef struct {
    float value, slope;
} point;

static inline point hyperbola(float u, float exponent)
{
    (void)exponent;
    float root = sqrtf(1 + u * u), shared = u / (root * (1 + root));
    return (point){shared * root * u, shared * (1 + root)};
}

static inline point huber(float u, float exponent)
{
    (void)exponent;
    float slope = u < -1 ? -1 : u;
    slope = slope > 1 ? 1 : slope;
    return (point){slope * (u - slope / 2), slope};
}

static inline point fair(float u, float exponent)
{
    (void)exponent;
    double size = fabsf(u);
    return (point){(float)(size - log1p(size)), u / (1 + fabsf(u))};
}

static inline point qggmrf(float u, float exponent)
{
    float power = powf(fabsf(u), exponent), damping = 1 / (1 + power), damped = u * damping;
    return (point){u * damped / 2, damped * (1 - exponent / 2 * power * damping)};
}

static inline point quadratic(float u, float exponent)
{
    (void)exponent;
    return (point){u * u / 2, u};
}

typedef struct {
    const ogmct_potential *potential;
    size_t count;
    const float *a, *b;
    float *slopes;
} run;

/* Inlined for each shape, which then compiles to vector code. */
static inline __attribute__((always_inline)) double sum_run(point shape(float, float), run pairs)
{
    float delta = (float)pairs.potential->delta, scale = 1 / delta;
    float exponent = (float)(2 - pairs.potential->p);
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = 0; j < pairs.count; j++) {
        float u = (pairs.a[j] - pairs.b[j]) * scale;
        sum += shape(u, exponent).value;
        pairs.slopes[j] = shape(u, exponent).slope * delta;
    }
    return sum * delta * delta;
}

OGMCT_CLONED
double ogmct_potential_sum(const ogmct_potential *potential, size_t count, const float *a,
                           const float *b, float *slopes)
{
    run pairs = {potential, count, a, b, slopes};
    switch (potential->kind) {
    case OGMCT_HYPERBOLA:
        return sum_run(hyperbola, pairs);
    case OGMCT_HUBER:
        return sum_run(huber, pairs);
    case OGMCT_FAIR:
        return sum_run(fair, pairs);
    case OGMCT_QGGMRF:
        return sum_run(qggmrf, pairs);
    default:
        return sum_run(quadratic, pairs);
    }
}

/* A square root and a division would take most of a pair's time. Halving the exponent's bits gives
 * 1 / √s to 4%, and a parabola in what is left of s corrects that to 3e-5. */
static inline void rough_hyperbola(run pairs)
{
    float delta = (float)pairs.potential->delta, square = delta * delta, a = 0.3752527F * delta,
          b = -1.2516004F * delta, c = 1.8763486F * delta;
#pragma omp simd
    for (size_t j = 0; j < pairs.count; j++) {
        float t = pairs.a[j] - pairs.b[j], s = square + t * t, guess;
        uint32_t bits;
        memcpy(&bits, &s, sizeof bits);
        bits = 0x5F3759DFU - (bits >> 1);
        memcpy(&guess, &bits, sizeof bits);
        float left = s * guess * guess;
        pairs.slopes[j] = t * guess * ((a * left + b) * left + c);
    }
}

static inline void fair_slopes(run pairs)
{
    float delta = (float)pairs.potential->delta, scale = 1 / delta;
#pragma omp simd
    for (size_t j = 0; j < pairs.count; j++)
        pairs.slopes[j] = fair((pairs.a[j] - pairs.b[j]) * scale, 0).slope * delta;
}

OGMCT_CLONED_WITH_FMA void ogmct_potential_slopes(const ogmct_potential *potential, size_t count,
                                                  const float *a, const float *b, float *slopes)
{
    run pairs = {potential, count, a, b, slopes};
    if (potential->kind == OGMCT_HYPERBOLA && count >= VECTOR) {
        /* A last vector that overlaps the one before is quicker than a few pairs one by one. */
        size_t last = count - VECTOR;
        rough_hyperbola((run){potential, (count - 1) / VECTOR * VECTOR, a, b, slopes});
        rough_hyperbola((run){potential, VECTOR, a + last, b + last, slopes + last});
    } else if (potential->kind == OGMCT_HYPERBOLA)
        rough_hyperbola(pairs);
    else if (potential->kind == OGMCT_FAIR)
        fair_slopes(pairs);
    else
        ogmct_potential_sum(potential, count, a, b, slopes);
}
