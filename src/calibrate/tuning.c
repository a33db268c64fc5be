#include "calibrate/tuning.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "base/sum.h"

#include <stdlib.h>

/* Distances are in octaves of the two ends' weights. */
#define LONGEST_STEP 2.0
#define NEAR_ENOUGH 0.75
#define FURTHEST 8.0
/* Of the curvature, so that a dial which hardly matters stays where it is. */
#define LEAST_DAMPING 0.02
/* The smooth end keeps edges from growing jagged from pixel to pixel, which no view shows. */
#define LEAST_BLEND (1 / 6.0)
enum { DIALS = 2, MOST_TRIALS = 7 };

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

/* The symmetric matrix [a b; b c]. */
typedef struct {
    double a, b, c;
} matrix;

static point solve(matrix m, point right)
{
    double determinant = m.a * m.c - m.b * m.b;
    return (point){{(m.c * right.dials[0] - m.b * right.dials[1]) / determinant,
                    (m.a * right.dials[1] - m.b * right.dials[0]) / determinant}};
}

/* The misses' derivatives by the dials, as sums of the trials' misses: a plane through the best,
 * fitted to the others, of which the nearest count most. */
static void fit_plane(const search *work, double shares[DIALS][MOST_TRIALS])
{
    point offsets[MOST_TRIALS], best = work->points[work->best];
    matrix spread = {1e-6, 0, 1e-6};
    for (size_t i = 0; i < work->count; i++) {
        double x = work->points[i].dials[0] - best.dials[0],
               y = work->points[i].dials[1] - best.dials[1],
               weight = 1 / pow(0.1 + x * x + y * y, 2);
        offsets[i] = (point){{weight * x, weight * y}};
        spread = (matrix){spread.a + weight * x * x, spread.b + weight * x * y,
                          spread.c + weight * y * y};
    }
    for (size_t i = 0; i < work->count; i++)
        for (size_t dial = 0; dial < DIALS; dial++) {
            double share = solve(spread, offsets[i]).dials[dial];
            shares[dial][i] += share;
            shares[dial][work->best] -= share;
        }
}

/* The squared misses near the best trial, by Gauss and Newton. */
typedef struct {
    matrix curvature;
    point descent;
} model;

static model model_of(const search *work)
{
    double shares[DIALS][MOST_TRIALS] = {{0}};
    fit_plane(work, shares);
    model found = {0};
    for (size_t i = 0; i < work->count; i++) {
        for (size_t dial = 0; dial < DIALS; dial++)
            found.descent.dials[dial] -= shares[dial][i] * work->overlaps[i][work->best];
        for (size_t j = 0; j < work->count; j++) {
            found.curvature.a += shares[0][i] * shares[0][j] * work->overlaps[i][j];
            found.curvature.b += shares[0][i] * shares[1][j] * work->overlaps[i][j];
            found.curvature.c += shares[1][i] * shares[1][j] * work->overlaps[i][j];
        }
    }
    return found;
}

/* The smooth dial may fall behind the sharp one by at most `room`. */
static point step_of(model near, double damping, double room)
{
    matrix m = {near.curvature.a + damping, near.curvature.b, near.curvature.c + damping};
    point step = solve(m, near.descent);
    if (step.dials[0] - step.dials[1] <= room)
        return step;
    double sharp = (near.descent.dials[0] + near.descent.dials[1] + room * (m.b + m.c)) /
                   (m.a + 2 * m.b + m.c);
    return (point){{sharp, sharp - room}};
}

static point propose(const search *work)
{
    model near = model_of(work);
    point next = work->points[work->best], step;
    double damping = LEAST_DAMPING * (near.curvature.a + near.curvature.c),
           room = next.dials[1] - next.dials[0] - work->least_lead;
    if (!(damping > 0 && isfinite(damping)))
        return next;
    do {
        step = step_of(near, damping, room);
        damping *= 1.3;
    } while (distance_between(step, (point){{0}}) > LONGEST_STEP);
    for (size_t dial = 0; dial < DIALS; dial++)
        next.dials[dial] = ogmct_clamp(next.dials[dial] + step.dials[dial], -FURTHEST, FURTHEST);
    return next;
}

static bool is_near_a_trial(const search *work, point at)
{
    for (size_t i = 0; i < work->count; i++)
        if (distance_between(work->points[i], at) < NEAR_ENOUGH)
            return true;
    return false;
}

/* Trials that all lie on one line, as they do for a given blend, keep the steps on it. */
static bool find_best(search *work, bool is_open, point *best)
{
    if (!try_point(work, (point){{0, 0}}) || !try_point(work, (point){{-1, -1}}) ||
        (is_open && !try_point(work, (point){{-1, 0.5}})))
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
                   .least_lead =
                       is_open ? octaves_of_odds(LEAST_BLEND) - octaves_of_odds(penalty->blend)
                               : -INFINITY};
    point best;
    bool is_found = work.trial && work.misses && find_best(&work, is_open, &best);
    if (is_found) {
        *penalty = penalty_at(work.guess, best);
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
