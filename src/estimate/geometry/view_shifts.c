#include "estimate/geometry/view_shifts.h"

#include "base/least_squares.h"
#include "base/memory.h"
#include "base/statistics.h"
#include "estimate/geometry/patterns.h"
#include "estimate/geometry/residual.h"
#include "geometry/pose.h"

#include <stdlib.h>

/* Shifts that change slowly from view to view take many steps, which the coarsest resolution has.
 */
enum { MOST_ROUNDS = 5, FIRST_STEPS = 4, STEPS = 8, COARSEST_STEPS = 40 };
/* In coarse pixels. Beyond the first, slopes say nothing. */
#define LONGEST_STEP 3
#define TRIFLE 0.1
#define SETTLED 0.04
/* Less than this part of the misfit is left by shifts that are really there. Others take a tenth.
 */
#define CLEAR_SHIFTS 0.78

typedef struct {
    ogmct_shift_kind kind;
    ogmct_shift_search *search;
    ogmct_instrument shifted; /* which has the search's shifts */
    double *moves;            /* lengths */
    ogmct_error *error;
} following;

/* One Gauss-Newton step on the image and the shifts together. It overwrites the moves, and gives
 * the misfit that it expects. The residual is left as the new image has it with no move. */
static bool find_moves(const following *work, ogmct_reprojection *fit, size_t steps, double *misfit)
{
    float *slopes = ogmct_allocate(fit->size, sizeof *slopes, work->error);
    bool is_ready = slopes && (work->kind != OGMCT_SHIFT_TURN ||
                               ogmct_find_turning(fit, &work->shifted, slopes, work->error));
    if (is_ready) {
        if (work->kind != OGMCT_SHIFT_TURN)
            ogmct_find_slopes(fit, work->kind == OGMCT_SHIFT_ALONG, slopes);
        ogmct_remove_projections(fit, fit->residual, &(ogmct_view_freedom){slopes, work->moves},
                                 steps);
        *misfit = ogmct_relative_norm(fit, fit->residual);
        for (size_t i = 0; i < fit->size; i++)
            fit->residual[i] +=
                (float)work->moves[i / fit->geometry.columns % fit->geometry.views] * slopes[i];
    }
    free(slopes);
    return is_ready;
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

static bool follow_views(const following *work, ogmct_reprojection *fit)
{
    ogmct_shift_search *search = work->search;
    bool *is_moving = &search->is_moving[work->kind];
    double pixel = work->kind == OGMCT_SHIFT_ALONG ? fit->geometry.row_pitch : fit->geometry.pitch,
           before = ogmct_relative_norm(fit, fit->residual), spread = INFINITY, after;
    for (int round = 0; round < MOST_ROUNDS && spread > SETTLED * pixel; round++) {
        bool is_thorough = search->is_thorough && work->kind == OGMCT_SHIFT_ACROSS &&
                           fit->geometry.columns < 3 * OGMCT_COARSEST / 2;
        if ((round > 0 && !renew(work, fit)) ||
            !find_moves(work, fit, is_thorough ? COARSEST_STEPS : STEPS, &after))
            return false;
        spread = spread_of(work->moves, fit->geometry.views);
        *is_moving |= spread > search->least_move && after < CLEAR_SHIFTS * before;
        if (!*is_moving)
            break;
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

bool ogmct_fit_shifts(ogmct_resolution resolution, const ogmct_kernel *kernel,
                      ogmct_shift_kind kind, ogmct_shift_search *search,
                      ogmct_instrument *instrument, ogmct_error *error)
{
    ogmct_reprojection fit;
    following work = {kind, search, *instrument,
                      ogmct_allocate(resolution.source->views, sizeof(double), error), error};
    work.shifted.detector.shifts = search->shifts;
    /* Once shifts are certain, the best image with none is not needed to judge them. */
    size_t steps = search->is_moving[kind] ? FIRST_STEPS : OGMCT_FULL_STEPS,
           step = resolution.source->binning.view_step;
    bool is_done = ogmct_reproject(&fit, resolution, instrument, kernel, steps, error) &&
                   work.moves && follow_views(&work, &fit);
    if (is_done && search->is_moving[kind]) {
        *instrument = work.shifted;
        instrument->detector.center +=
            take_least_shifts(&fit.geometry, step, search->moves_axis, search->shifts) /
            instrument->detector.pitch;
        take_least_turns(fit.geometry.views, step, search->shifts);
    }
    ogmct_reprojection_release(&fit);
    free(work.moves);
    return is_done;
}
