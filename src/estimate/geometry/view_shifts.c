#include "estimate/geometry/view_shifts.h"

#include "base/least_squares.h"
#include "base/memory.h"
#include "base/statistics.h"
#include "base/sum.h"
#include "estimate/geometry/patterns.h"
#include "estimate/geometry/residual.h"
#include "geometry/pose.h"

#include <stdlib.h>
#include <string.h>

/* Shifts that change slowly from view to view take many steps, which the coarsest resolution has.
 */
enum { MOST_ROUNDS = 5, FIRST_STEPS = 4, STEPS = 8, COARSEST_STEPS = 40 };
/* In coarse pixels. Beyond the first, slopes say nothing. */
#define LONGEST_STEP 3
#define TRIFLE 0.1
#define SETTLED 0.04
/* Less than this part of the misfit is left by shifts that are really there. */
#define CLEAR_SHIFTS 0.85
/* Slow errors of angle also take up some of any hardening, so they must explain half of its square.
 */
#define CLEAR_TURNS 0.7

typedef struct {
    ogmct_shift_kind kind;
    ogmct_shift_search *search;
    ogmct_instrument shifted; /* which has the search's shifts */
    double *moves;            /* lengths */
    float *slopes;            /* of the projections, for each unit of a move */
    ogmct_error *error;
} following;

/* One Gauss-Newton step on the image and the shifts together. It overwrites the moves, and gives
 * the misfit that it expects. The residual is left as the new image has it with no move. */
static bool find_moves(const following *work, ogmct_reprojection *fit, size_t steps, double *misfit)
{
    float *slopes = work->slopes;
    if (work->kind != OGMCT_SHIFT_TURN)
        ogmct_find_slopes(fit, work->kind == OGMCT_SHIFT_ALONG, slopes);
    else if (!ogmct_find_turning(fit, &work->shifted, slopes, work->error))
        return false;
    ogmct_remove_projections(fit, fit->residual, &(ogmct_view_freedom){slopes, work->moves}, steps);
    *misfit = ogmct_relative_norm(fit, fit->residual);
    for (size_t i = 0; i < fit->size; i++)
        fit->residual[i] +=
            (float)work->moves[i / fit->geometry.columns % fit->geometry.views] * slopes[i];
    return true;
}

/* As a root mean square about their mean. */
static double spread_of(const double *moves, size_t count)
{
    ogmct_moments moments = {0};
    for (size_t i = 0; i < count; i++)
        ogmct_add_value(&moments, moves[i]);
    return ogmct_deviation(moments);
}

static void take_moves(const following *work, const ogmct_reprojection *fit, double pixel)
{
    for (size_t view = 0; view < fit->geometry.views; view++) {
        ogmct_shift *own = &work->search->shifts[view * fit->resolution.source->binning.view_step];
        double move = pixel * ogmct_clamp(work->moves[view] / pixel, -LONGEST_STEP, LONGEST_STEP);
        own->across -= work->kind == OGMCT_SHIFT_ACROSS ? move : 0;
        own->along -= work->kind == OGMCT_SHIFT_ALONG ? move : 0;
        own->turn -= work->kind == OGMCT_SHIFT_TURN
                         ? move / ogmct_turning_radius(&fit->geometry) / OGMCT_DEGREE
                         : 0;
    }
}

/* Other angles need another projector; other shifts only move the data. */
static bool renew(const following *work, ogmct_reprojection *fit)
{
    if (work->kind != OGMCT_SHIFT_TURN)
        return ogmct_reprojection_shift(fit, &work->shifted, work->error);
    ogmct_reprojection_release(fit);
    return ogmct_reproject(fit, fit->resolution, &work->shifted, fit->kernel, OGMCT_FULL_STEPS,
                           work->error);
}

/* How far the moves shift the shadows. A turn hardly shifts that of a round object, and then only
 * fits the grid to it. Spoils the fit's `move`. */
static double shift_of_shadows(const following *work, ogmct_reprojection *fit)
{
    double spread = spread_of(work->moves, fit->geometry.views);
    if (work->kind != OGMCT_SHIFT_TURN)
        return spread;
    ogmct_find_slopes(fit, false, fit->move);
    return spread * ogmct_norm(fit->size, work->slopes) / ogmct_norm(fit->size, fit->move);
}

/* Further steps lower the misfit by themselves where there is little noise. So shifts are judged
 * beside as many steps in which no view may move. This spoils `residual` and the slopes. */
static double control_misfit(const following *work, ogmct_reprojection *fit, float *residual,
                             size_t steps)
{
    memset(work->slopes, 0, fit->size * sizeof *work->slopes);
    ogmct_remove_projections(fit, residual, &(ogmct_view_freedom){work->slopes}, steps);
    return ogmct_relative_norm(fit, residual);
}

/* Finds the first moves, and whether the data ask for them. */
static bool test_moves(const following *work, ogmct_reprojection *fit, size_t steps)
{
    float *unmoved = ogmct_allocate(fit->size, sizeof *unmoved, work->error);
    ogmct_copy_floats(unmoved, fit->residual, unmoved ? fit->size : 0);
    double before = ogmct_relative_norm(fit, fit->residual), after;
    bool is_done = unmoved && find_moves(work, fit, steps, &after);
    work->search->is_moving[work->kind] =
        is_done && after < CLEAR_SHIFTS * before &&
        shift_of_shadows(work, fit) > work->search->least_move &&
        after < CLEAR_SHIFTS * control_misfit(work, fit, unmoved, steps);
    free(unmoved);
    return is_done;
}

static bool follow_views(const following *work, ogmct_reprojection *fit)
{
    ogmct_shift_search *search = work->search;
    const bool *is_moving = &search->is_moving[work->kind];
    bool is_thorough = search->is_thorough && work->kind == OGMCT_SHIFT_ACROSS &&
                       fit->geometry.columns < 3 * OGMCT_COARSEST / 2;
    size_t steps = is_thorough ? COARSEST_STEPS : STEPS;
    double pixel = work->kind == OGMCT_SHIFT_ALONG ? fit->geometry.row_pitch : fit->geometry.pitch,
           spread = INFINITY;
    for (int round = 0; round < MOST_ROUNDS && spread > SETTLED * pixel; round++) {
        if ((round > 0 && !renew(work, fit)) ||
            !(*is_moving ? find_moves(work, fit, steps, &(double){0})
                         : test_moves(work, fit, steps)))
            return false;
        if (!*is_moving)
            break;
        spread = spread_of(work->moves, fit->geometry.views);
        search->has_moved |= spread > TRIFLE * pixel;
        take_moves(work, fit, pixel);
    }
    return true;
}

/* The mean would only turn the image, and a steady growth is the range's. */
static void take_least_turns(size_t views, size_t step, ogmct_shift *shifts)
{
    ogmct_small_system line = {2};
    for (size_t view = 0; view < views; view++)
        ogmct_add_point(&line, (double)view, shifts[view * step].turn);
    ogmct_small_solution found = ogmct_solve_small(&line);
    for (size_t view = 0; view < views; view++)
        shifts[view * step].turn -= found.values[0] + found.values[1] * (double)view;
}

/* Takes from the shifts what a move of the whole object would explain, which leaves them smallest.
 * Returns what a move of the axis would explain, which goes too if it may move. */
static double take_least_shifts(const ogmct_geometry *placed, size_t step, bool moves_axis,
                                ogmct_shift *shifts)
{
    ogmct_small_system fit = {4};
    for (size_t view = 0; view < placed->views; view++) {
        ogmct_pose pose = ogmct_pose_of(placed, view);
        ogmct_add_equation(&fit, (const double[]){1, pose.across.x, pose.across.y, pose.across.z},
                           shifts[view * step].across);
        ogmct_add_equation(&fit, (const double[]){0, pose.up.x, pose.up.y, pose.up.z},
                           shifts[view * step].along);
    }
    ogmct_small_solution found = ogmct_solve_small(&fit);
    ogmct_vector move = {found.values[1], found.values[2], found.values[3]};
    double aside = moves_axis ? found.values[0] : 0;
    for (size_t view = 0; view < placed->views; view++) {
        ogmct_pose pose = ogmct_pose_of(placed, view);
        shifts[view * step].across -= aside + ogmct_inner(move, pose.across);
        shifts[view * step].along -= ogmct_inner(move, pose.up);
    }
    return aside;
}

/* A nearly round object turns with little change, so its angles could wander far from round to
 * round, and fit only with the steady growth that is then taken out. So the errors that come of
 * it all must leave less misfit than there was, and clearly less if they are the first. */
static bool follow_turns(const following *work, ogmct_reprojection *fit)
{
    ogmct_shift_search *search = work->search;
    size_t views = fit->geometry.views, step = fit->resolution.source->binning.view_step;
    double *earlier = ogmct_allocate(views, sizeof *earlier, work->error);
    for (size_t view = 0; earlier && view < views; view++)
        earlier[view] = search->shifts[view * step].turn;
    bool *is_moving = &search->is_moving[OGMCT_SHIFT_TURN], was_moving = *is_moving,
         had_moved = search->has_moved;
    double bar = (was_moving ? 1 : CLEAR_TURNS) * ogmct_relative_norm(fit, fit->residual);
    bool is_done = earlier && follow_views(work, fit);
    if (is_done && *is_moving) {
        take_least_turns(views, step, search->shifts);
        is_done = renew(work, fit);
    }
    if (is_done && *is_moving && !(ogmct_relative_norm(fit, fit->residual) < bar)) {
        for (size_t view = 0; view < views; view++)
            search->shifts[view * step].turn = earlier[view];
        *is_moving = was_moving;
        search->has_moved = had_moved;
    }
    free(earlier);
    return is_done;
}

bool ogmct_fit_shifts(ogmct_resolution resolution, const ogmct_kernel *kernel,
                      ogmct_shift_kind kind, ogmct_shift_search *search,
                      ogmct_instrument *instrument, ogmct_error *error)
{
    ogmct_reprojection fit;
    following work = {kind, search, *instrument,
                      ogmct_allocate(resolution.source->views, sizeof(double), error),
                      .error = error};
    work.shifted.detector.shifts = search->shifts;
    /* Once shifts are certain, the best image with none is not needed to judge them. */
    bool is_turn = kind == OGMCT_SHIFT_TURN;
    size_t steps = search->is_moving[kind] && !is_turn ? FIRST_STEPS : OGMCT_FULL_STEPS,
           step = resolution.source->binning.view_step;
    bool is_done = ogmct_reproject(&fit, resolution, instrument, kernel, steps, error) &&
                   work.moves && (work.slopes = ogmct_allocate(fit.size, sizeof(float), error)) &&
                   (is_turn ? follow_turns : follow_views)(&work, &fit);
    if (is_done && search->is_moving[kind]) {
        *instrument = work.shifted;
        instrument->detector.center +=
            take_least_shifts(&fit.geometry, step, search->moves_axis, search->shifts) /
            instrument->detector.pitch;
    }
    ogmct_reprojection_release(&fit);
    free(work.moves);
    free(work.slopes);
    return is_done;
}
