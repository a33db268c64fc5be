#include "estimate/strength/parameter_search.h"

#include "base/banded.h"
#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"

#include <stdlib.h>

/* Distances are in octaves of the two ends' weights. */
#define LONGEST_STEP 2.0
#define NEAR_ENOUGH 0.75
#define FURTHEST 8.0
#define BASIS_WIDTH 4.0
/* Keeps the interpolation's matrix positive definite. */
#define SMOOTHING 1e-5
/* Of the squared change between the first two trials, so that a parameter which hardly matters
 * stays where it is. */
#define DAMPING 0.01
/* The smooth end keeps edges from growing jagged from pixel to pixel, which no view shows. */
#define LEAST_BLEND (1 / 6.0)
enum { PARAMETERS = 2, MOST_TRIALS = 7, GRID = 20 };

/* The two parameters: the octaves by which β (1 - blend) and β blend exceed the guess. */
typedef struct {
    double octaves[PARAMETERS];
} point;

typedef struct {
    ogmct_context *context;
    ogmct_validation *validation;
    ogmct_penalty guess;
    size_t rays, count;
    float *errors; /* [trial][ray] */
    point points[MOST_TRIALS];
    double overlaps[MOST_TRIALS][MOST_TRIALS]; /* of their errors */
    size_t best;
    bool is_open;      /* the blend may change */
    double least_lead; /* of the smooth parameter over the sharp one */
} parameter_search;

static ogmct_penalty penalty_at(ogmct_penalty penalty, point at)
{
    double sharp = (1 - penalty.blend) * exp2(at.octaves[0]),
           smooth = penalty.blend * exp2(at.octaves[1]);
    penalty.beta *= sharp + smooth;
    penalty.blend = smooth / (sharp + smooth);
    return penalty;
}

static bool try_point(parameter_search *work, point at)
{
    size_t index = work->count++;
    float *errors = work->errors + index * work->rays;
    ogmct_penalty penalty = penalty_at(work->guess, at);
    if (!ogmct_tell(work->context, OGMCT_EVENT_PROGRESS,
                    "choosing the penalty's strength: trial %zu", work->count) ||
        !ogmct_validation_solve(work->validation, &penalty, work->context->error) ||
        !ogmct_validation_predict(work->validation, errors, work->context->error))
        return false;
    work->points[index] = at;
    for (size_t i = 0; i <= index; i++)
        work->overlaps[i][index] = work->overlaps[index][i] =
            ogmct_dot(work->rays, errors, work->errors + i * work->rays);
    if (work->overlaps[index][index] < work->overlaps[work->best][work->best])
        work->best = index;
    return true;
}

static double distance_between(point a, point b)
{
    return hypot(a.octaves[0] - b.octaves[0], a.octaves[1] - b.octaves[1]);
}

/* Each held-out ray's error is interpolated over the parameters with Gaussian radial basis
 * functions and a constant. Three trials give about a plane, and more make it bend. */
static double basis_function(point a, point b)
{
    return 1 + exp(-pow(distance_between(a, b) / BASIS_WIDTH, 2) / 2);
}

static void factor_gram(const parameter_search *work, const ogmct_banded *gram)
{
    for (size_t i = 0; i < work->count; i++)
        for (size_t j = i; j < work->count; j++)
            ogmct_banded_row(gram, i)[j - i] =
                basis_function(work->points[i], work->points[j]) + (i == j ? SMOOTHING : 0);
    ogmct_banded_factor(gram);
}

static double squared_error_at(const parameter_search *work, const ogmct_banded *gram, point at)
{
    double shares[MOST_TRIALS], rest = 1, sum = 0;
    for (size_t i = 0; i < work->count; i++)
        shares[i] = basis_function(at, work->points[i]);
    ogmct_banded_solve(gram, shares);
    /* The weights add up to 1, so that an error common to all trials is kept. */
    for (size_t i = 0; i < work->count; i++)
        rest -= shares[i];
    shares[work->best] += rest;
    for (size_t i = 0; i < work->count; i++)
        for (size_t j = 0; j < work->count; j++)
            sum += shares[i] * shares[j] * work->overlaps[i][j];
    return sum;
}

static bool is_within_reach(point from, point to)
{
    return distance_between(from, to) <= LONGEST_STEP &&
           ogmct_max(fabs(to.octaves[0]), fabs(to.octaves[1])) <= FURTHEST;
}

/* The best point of a grid around the best trial. */
static point propose(const parameter_search *work)
{
    ogmct_banded gram = {work->count, work->count - 1, (double[MOST_TRIALS * MOST_TRIALS]){0}};
    factor_gram(work, &gram);
    double first_change = work->overlaps[0][0] + work->overlaps[1][1] - 2 * work->overlaps[0][1],
           least = work->overlaps[work->best][work->best];
    point best = work->points[work->best], next = best;
    for (int sharp = -GRID; sharp <= GRID; sharp++)
        for (int smooth = -GRID; smooth <= GRID; smooth++) {
            point at = {{best.octaves[0] + LONGEST_STEP * sharp / GRID,
                         best.octaves[1] + LONGEST_STEP * (work->is_open ? smooth : sharp) / GRID}};
            at.octaves[1] = ogmct_max(at.octaves[1], at.octaves[0] + work->least_lead);
            double value = squared_error_at(work, &gram, at) +
                           DAMPING * first_change * pow(distance_between(best, at), 2);
            if (is_within_reach(best, at) && value < least) {
                least = value;
                next = at;
            }
        }
    return next;
}

static bool is_near_a_trial(const parameter_search *work, point at)
{
    for (size_t i = 0; i < work->count; i++)
        if (distance_between(work->points[i], at) < NEAR_ENOUGH)
            return true;
    return false;
}

static bool find_best(parameter_search *work, point *best)
{
    if (!try_point(work, (point){{0, 0}}) || !try_point(work, (point){{-1, -1}}) ||
        (work->is_open && !try_point(work, (point){{-1, 0.5}})))
        return false;
    for (*best = propose(work); work->count < MOST_TRIALS && !is_near_a_trial(work, *best);
         *best = propose(work))
        if (!try_point(work, *best))
            return false;
    return true;
}

static double octaves_of_odds(double blend)
{
    return log2(blend / (1 - blend));
}

bool ogmct_cross_validate_filters(ogmct_context *context, const ogmct_validation_input *input,
                                  bool is_open, ogmct_penalty *penalty)
{
    size_t rays = ogmct_held_out_rays(input->geometry);
    parameter_search work = {
        context,
        ogmct_validation_create(input, context->error),
        *penalty,
        rays,
        .errors = ogmct_allocate(rays, MOST_TRIALS * sizeof(float), context->error),
        .is_open = is_open,
        .least_lead =
            is_open ? octaves_of_odds(LEAST_BLEND) - octaves_of_odds(penalty->blend) : -INFINITY};
    point best;
    bool is_found = work.validation && work.errors && find_best(&work, &best);
    if (is_found) {
        *penalty = penalty_at(work.guess, best);
        /* The data term grows with the views that were held out, so β grows alike. */
        penalty->beta /= ogmct_training_fraction(input->geometry);
        penalty->blend = is_open ? penalty->blend : work.guess.blend;
    }
    ogmct_validation_destroy(work.validation);
    free(work.errors);
    return is_found;
}

double ogmct_cross_validation_bytes(const ogmct_geometry *geometry, ogmct_fbp_options fbp)
{
    return ogmct_validation_bytes(geometry, fbp) +
           MOST_TRIALS * sizeof(float) * (double)ogmct_held_out_rays(geometry);
}
