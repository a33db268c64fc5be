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
#define BELL_WIDTH 4.0
/* Keeps the bells' matrix positive definite. */
#define SMOOTHING 1e-5
/* Of the squared change between the first two trials, so that a dial which hardly matters stays
 * where it is. */
#define DAMPING 0.01
/* The smooth end keeps edges from growing jagged from pixel to pixel, which no view shows. */
#define LEAST_BLEND (1 / 6.0)
enum { DIALS = 2, MOST_TRIALS = 7, GRID = 20 };

/* Where the two dials stand: the octaves by which β (1 - blend) and β blend exceed the guess. */
typedef struct {
    double dials[DIALS];
} point;

typedef struct {
    ogmct_context *context;
    ogmct_trial *trial;
    ogmct_penalty guess;
    size_t rays, count;
    float *misses; /* [trial][ray] */
    point points[MOST_TRIALS];
    double overlaps[MOST_TRIALS][MOST_TRIALS]; /* of their misses */
    size_t best;
    bool is_open;      /* the blend may change */
    double least_lead; /* of the smooth dial over the sharp one */
} search;

static ogmct_penalty penalty_at(ogmct_penalty penalty, point at)
{
    double sharp = (1 - penalty.blend) * exp2(at.dials[0]),
           smooth = penalty.blend * exp2(at.dials[1]);
    penalty.beta *= sharp + smooth;
    penalty.blend = smooth / (sharp + smooth);
    return penalty;
}

static bool try_point(search *work, point at)
{
    size_t index = work->count++;
    float *misses = work->misses + index * work->rays;
    ogmct_penalty penalty = penalty_at(work->guess, at);
    if (!ogmct_tell(work->context, OGMCT_EVENT_PROGRESS,
                    "choosing the penalty's strength: trial %zu", work->count) ||
        !ogmct_trial_solve(work->trial, &penalty, work->context->error) ||
        !ogmct_trial_predict(work->trial, misses, work->context->error))
        return false;
    work->points[index] = at;
    for (size_t i = 0; i <= index; i++)
        work->overlaps[i][index] = work->overlaps[index][i] =
            ogmct_dot(work->rays, misses, work->misses + i * work->rays);
    if (work->overlaps[index][index] < work->overlaps[work->best][work->best])
        work->best = index;
    return true;
}

static double distance_between(point a, point b)
{
    return hypot(a.dials[0] - b.dials[0], a.dials[1] - b.dials[1]);
}

/* Each ray's miss is interpolated between the trials, by these bells on a constant. Three trials
 * give about a plane, and more make it bend. */
static double bell(point a, point b)
{
    return 1 + exp(-pow(distance_between(a, b) / BELL_WIDTH, 2) / 2);
}

static void factor_bells(const search *work, const ogmct_banded *bells)
{
    for (size_t i = 0; i < work->count; i++)
        for (size_t j = i; j < work->count; j++)
            ogmct_banded_row(bells, i)[j - i] =
                bell(work->points[i], work->points[j]) + (i == j ? SMOOTHING : 0);
    ogmct_banded_factor(bells);
}

static double squared_misses_at(const search *work, const ogmct_banded *bells, point at)
{
    double shares[MOST_TRIALS], rest = 1, sum = 0;
    for (size_t i = 0; i < work->count; i++)
        shares[i] = bell(at, work->points[i]);
    ogmct_banded_solve(bells, shares);
    /* What all trials miss alike must stay as it is. */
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
           ogmct_max(fabs(to.dials[0]), fabs(to.dials[1])) <= FURTHEST;
}

/* The best point of a grid around the best trial. */
static point propose(const search *work)
{
    ogmct_banded bells = {work->count, work->count - 1, (double[MOST_TRIALS * MOST_TRIALS]){0}};
    factor_bells(work, &bells);
    double first_change = work->overlaps[0][0] + work->overlaps[1][1] - 2 * work->overlaps[0][1],
           least = work->overlaps[work->best][work->best];
    point best = work->points[work->best], next = best;
    for (int sharp = -GRID; sharp <= GRID; sharp++)
        for (int smooth = -GRID; smooth <= GRID; smooth++) {
            point at = {{best.dials[0] + LONGEST_STEP * sharp / GRID,
                         best.dials[1] + LONGEST_STEP * (work->is_open ? smooth : sharp) / GRID}};
            at.dials[1] = ogmct_max(at.dials[1], at.dials[0] + work->least_lead);
            double value = squared_misses_at(work, &bells, at) +
                           DAMPING * first_change * pow(distance_between(best, at), 2);
            if (is_within_reach(best, at) && value < least) {
                least = value;
                next = at;
            }
        }
    return next;
}

static bool is_near_a_trial(const search *work, point at)
{
    for (size_t i = 0; i < work->count; i++)
        if (distance_between(work->points[i], at) < NEAR_ENOUGH)
            return true;
    return false;
}

static bool find_best(search *work, point *best)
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

bool ogmct_tune_filters(ogmct_context *context, const ogmct_trial_input *input, bool is_open,
                        ogmct_penalty *penalty)
{
    size_t rays = ogmct_trial_rays(input->geometry);
    search work = {context,
                   ogmct_trial_create(input, context->error),
                   *penalty,
                   rays,
                   .misses = ogmct_allocate(rays, MOST_TRIALS * sizeof(float), context->error),
                   .is_open = is_open,
                   .least_lead =
                       is_open ? octaves_of_odds(LEAST_BLEND) - octaves_of_odds(penalty->blend)
                               : -INFINITY};
    point best;
    bool is_found = work.trial && work.misses && find_best(&work, &best);
    if (is_found) {
        *penalty = penalty_at(work.guess, best);
        /* All the views pull harder than the trial's did. */
        penalty->beta /= ogmct_trial_share(input->geometry);
        penalty->blend = is_open ? penalty->blend : work.guess.blend;
    }
    ogmct_trial_destroy(work.trial);
    free(work.misses);
    return is_found;
}

double ogmct_tuning_bytes(const ogmct_geometry *geometry, ogmct_fbp_options fbp)
{
    return ogmct_trial_bytes(geometry, fbp) +
           MOST_TRIALS * sizeof(float) * (double)ogmct_trial_rays(geometry);
}
