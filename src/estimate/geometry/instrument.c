#include "estimate/geometry/instrument.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/geometry/coarse_scan.h"
#include "preprocess/lag.h"

#include <omp.h>
#include <stdlib.h>

/* A move of the axis, and two of the object. */
enum { UNSEEN_MOVES = 3 };

/* Gram and Schmidt's step, to a root mean square of 1. */
static void orthonormalise(double *modes, size_t index, size_t views)
{
    double *own = modes + index * views;
    for (size_t other = 0; other <= index; other++) {
        const double *theirs = modes + other * views;
        double product = 0;
        for (size_t view = 0; view < views; view++)
            product += own[view] * theirs[view] / (double)views;
        for (size_t view = 0; view < views; view++)
            own[view] = other < index ? own[view] - product * theirs[view]
                        : product > 0 ? own[view] / sqrt(product)
                                      : 0;
    }
}

static bool add_drifts(const ogmct_instrument *instrument, size_t step, ogmct_placed_views *placed,
                       ogmct_error *error)
{
    const ogmct_geometry *detector = &instrument->detector;
    size_t views = detector->views;
    double *modes = ogmct_allocate(UNSEEN_MOVES + OGMCT_DRIFTS, views * sizeof *modes, error);
    for (size_t mode = 0; modes && mode < UNSEEN_MOVES + OGMCT_DRIFTS; mode++) {
        for (size_t view = 0; view < views; view++) {
            double angle = instrument->range * detector->angles[view];
            modes[mode * views + view] = mode == 0   ? 1
                                         : mode == 1 ? cos(angle)
                                         : mode == 2 ? sin(angle)
                                                     : pow(2 * (double)view / (double)views - 1,
                                                           (double)(mode - UNSEEN_MOVES + 1));
        }
        orthonormalise(modes, mode, views);
        for (size_t view = 0; mode >= UNSEEN_MOVES && view < placed->geometry.views; view++)
            placed->shifts[view].across += instrument->drifts[mode - UNSEEN_MOVES] *
                                           detector->pitch * modes[mode * views + view * step];
    }
    free(modes);
    return modes != NULL;
}

/* A helix keeps its heights when it is reversed. */
bool ogmct_place_views(const ogmct_instrument *instrument, size_t step, ogmct_placed_views *views,
                       ogmct_error *error)
{
    const ogmct_geometry *detector = &instrument->detector;
    size_t count = ogmct_pieces(detector->views, step);
    *views =
        (ogmct_placed_views){*detector, ogmct_allocate(count, sizeof(double), error),
                             ogmct_allocate(detector->poses ? count : 0, sizeof(ogmct_pose), error),
                             ogmct_allocate(count, sizeof(ogmct_shift), error)};
    if (!views->angles || !views->poses || !views->shifts)
        return false;
    double middle =
        detector->poses ? 0 : (detector->angles[0] + detector->angles[detector->views - 1]) / 2;
    for (size_t view = 0; view < count; view++) {
        views->shifts[view] = detector->shifts ? detector->shifts[view * step] : (ogmct_shift){0};
        views->angles[view] = middle +
                              instrument->range * (detector->angles[view * step] - middle) +
                              views->shifts[view].turn * OGMCT_DEGREE;
        if (detector->poses)
            views->poses[view] = detector->poses[view * step];
    }
    bool drifts = false;
    for (size_t i = 0; i < OGMCT_DRIFTS; i++)
        drifts |= instrument->drifts[i] != 0;
    ogmct_geometry *geometry = &views->geometry;
    geometry->views = count;
    geometry->angles = views->angles;
    geometry->poses = detector->poses ? views->poses : NULL;
    geometry->shifts = detector->shifts || drifts ? views->shifts : NULL;
    geometry->zero_angle = middle + instrument->range * (detector->zero_angle - middle);
    geometry->source_origin /= instrument->cone;
    geometry->source_detector /= instrument->cone;
    geometry->feed /= copysign(instrument->cone, instrument->range);
    return !drifts || add_drifts(instrument, step, views, error);
}

void ogmct_placed_views_release(ogmct_placed_views *views)
{
    free(views->angles);
    free(views->poses);
    free(views->shifts);
}

/* To first order, hardening takes a part of y² from a line integral, and scatter a part of exp(y).
 */
static void straighten_response(const ogmct_instrument *instrument, ogmct_sinogram row)
{
    float hardening = (float)instrument->hardening, scatter = (float)instrument->scatter;
    for (size_t i = 0; (hardening != 0 || scatter != 0) && i < row.views * row.columns; i++) {
        float y = row.values[i], dim = fminf(y, OGMCT_DARKEST_TRUSTED);
        row.values[i] += hardening * y * y + scatter * (expf(dim) - 1 - dim);
    }
}

bool ogmct_correct_readings(const ogmct_instrument *instrument, const ogmct_layout *layout,
                            size_t step, const ogmct_geometry *geometry, float *sinograms,
                            ogmct_error *error)
{
    size_t room = 2 * geometry->columns;
    float *scratch = ogmct_allocate((size_t)omp_get_max_threads(), room * sizeof *scratch, error);
    if (!scratch)
        return false;
#pragma omp parallel for schedule(static)
    for (size_t index = 0; index < geometry->rows; index++) {
        ogmct_sinogram row = ogmct_sinogram_of(geometry, sinograms, index);
        if (instrument->lag.fraction != 0)
            ogmct_undo_lag(instrument->lag, layout, step, row,
                           scratch + (size_t)omp_get_thread_num() * room);
        straighten_response(instrument, row);
    }
    free(scratch);
    return true;
}
