#include "estimate/geometry/view_shifts.h"

#include "base/least_squares.h"
#include "base/memory.h"
#include "base/statistics.h"
#include "estimate/geometry/residual.h"
#include "geometry/pose.h"

#include <stdlib.h>

/* Shifts that change slowly from view to view take many steps, which the coarsest resolution has.
 */
enum { MOST_ROUNDS = 5, FIRST_STEPS = 4, STEPS = 8, COARSEST_STEPS = 40 };
/* In coarse pixels. Beyond the first, slopes say nothing. */
#define LONGEST_STEP 3
#define SETTLED 0.04

/* One Gauss-Newton step on the image and the shifts together. It overwrites `moves`, and
 * gives the misfit that it expects. The residual is left as the new image has it with no move. */
static bool find_moves(ogmct_reprojection *fit, bool is_along, size_t steps, double *moves,
                       double *misfit, ogmct_error *error)
{
    float *slopes = ogmct_allocate(fit->size, sizeof *slopes, error);
    if (!slopes)
        return false;
    ogmct_find_slopes(fit, is_along, slopes);
    ogmct_remove_projections(fit, fit->residual, &(ogmct_view_freedom){slopes, moves}, steps);
    *misfit = ogmct_misfit(fit);
    for (size_t i = 0; i < fit->size; i++)
        fit->residual[i] +=
            (float)moves[i / fit->geometry.columns % fit->geometry.views] * slopes[i];
    free(slopes);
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

bool ogmct_misfit_with_shifts(ogmct_resolution resolution, const ogmct_kernel *kernel,
                              const ogmct_geometry *detector, double *misfit, double *spread,
                              ogmct_error *error)
{
    ogmct_reprojection fit;
    double *moves = ogmct_allocate(resolution.source->views, sizeof *moves, error);
    bool is_found = ogmct_reproject(&fit, resolution, detector, kernel, OGMCT_FULL_STEPS, error) &&
                    moves && find_moves(&fit, false, STEPS, moves, misfit, error);
    *spread = is_found ? spread_of(moves, resolution.source->views) / detector->pitch : NAN;
    ogmct_reprojection_release(&fit);
    free(moves);
    return is_found;
}

static bool follow_views(ogmct_reprojection *fit, ogmct_shift_search *search,
                         const ogmct_geometry *detector, ogmct_shift *shifts, double *moves,
                         ogmct_error *error)
{
    double pixel = search->is_along ? fit->geometry.row_pitch : fit->geometry.pitch,
           before = ogmct_misfit(fit), spread = INFINITY, after;
    for (int round = 0; round < MOST_ROUNDS && spread > SETTLED * pixel; round++) {
        bool is_thorough = search->is_moving && !search->is_along &&
                           fit->geometry.columns < 3 * OGMCT_COARSEST / 2;
        if ((round > 0 && !ogmct_reprojection_shift(fit, detector, error)) ||
            !find_moves(fit, search->is_along, is_thorough ? COARSEST_STEPS : STEPS, moves, &after,
                        error))
            return false;
        spread = spread_of(moves, detector->views);
        search->is_moving |= spread > search->least_move && after < OGMCT_CLEAR_SHIFTS * before;
        if (!search->is_moving)
            break;
        for (size_t view = 0; view < detector->views; view++)
            *(search->is_along ? &shifts[view].along : &shifts[view].across) -=
                pixel * ogmct_clamp(moves[view] / pixel, -LONGEST_STEP, LONGEST_STEP);
    }
    return true;
}

bool ogmct_fit_shifts(ogmct_resolution resolution, const ogmct_kernel *kernel,
                      ogmct_shift_search *search, const ogmct_geometry *detector,
                      ogmct_shift *shifts, ogmct_error *error)
{
    ogmct_reprojection fit;
    ogmct_geometry shifted = *detector;
    shifted.shifts = shifts;
    double *moves = ogmct_allocate(resolution.source->views, sizeof *moves, error);
    /* Once shifts are certain, the best image with none is not needed to judge them. */
    size_t steps = search->is_moving ? FIRST_STEPS : OGMCT_FULL_STEPS;
    bool is_done = ogmct_reproject(&fit, resolution, detector, kernel, steps, error) && moves &&
                   follow_views(&fit, search, &shifted, shifts, moves, error);
    ogmct_reprojection_release(&fit);
    free(moves);
    return is_done;
}

void ogmct_least_shifts(ogmct_geometry *detector, bool moves_axis, ogmct_shift *shifts)
{
    ogmct_small_system fit = {4};
    for (size_t view = 0; view < detector->views; view++) {
        ogmct_pose pose = ogmct_pose_of(detector, view);
        ogmct_add_equation(&fit, (const double[]){1, pose.across.x, pose.across.y, pose.across.z},
                           shifts[view].across);
        ogmct_add_equation(&fit, (const double[]){0, pose.up.x, pose.up.y, pose.up.z},
                           shifts[view].along);
    }
    ogmct_small_solution found = ogmct_solve_small(&fit);
    ogmct_vector move = {found.values[1], found.values[2], found.values[3]};
    double aside = moves_axis ? found.values[0] : 0;
    for (size_t view = 0; view < detector->views; view++) {
        ogmct_pose pose = ogmct_pose_of(detector, view);
        shifts[view].across -= aside + ogmct_inner(move, pose.across);
        shifts[view].along -= ogmct_inner(move, pose.up);
    }
    detector->center += aside / detector->pitch;
}
