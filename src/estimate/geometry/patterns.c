#include "estimate/geometry/patterns.h"

#include "base/memory.h"
#include "base/sum.h"

#include <stdlib.h>

/* In coarse pixels, to each side. A shorter step would see the edges of the image's pixels. */
#define DIFFERENCE_STEP 0.25

static float fitted_at(const ogmct_reprojection *fit, size_t i)
{
    return fit->data[i] - fit->residual[i];
}

/* Differences over four neighbours: two would take too little of the finest detail that counts. */
void ogmct_find_slopes(const ogmct_reprojection *fit, bool is_along, float *slopes)
{
    const ogmct_geometry *geometry = &fit->geometry;
    size_t stride = is_along ? ogmct_ray_count(geometry) : 1,
           count = is_along ? geometry->rows : geometry->columns;
    float scale = (float)(1 / (is_along ? geometry->row_pitch : geometry->pitch));
#pragma omp parallel for schedule(static) if (fit->size > 16384)
    for (size_t i = 0; i < fit->size; i++) {
        size_t at = i / stride % count, room = ogmct_min_size(at, count - 1 - at),
               before = at > 0 ? i - stride : i, after = at + 1 < count ? i + stride : i;
        float near = (fitted_at(fit, after) - fitted_at(fit, before)) / (room ? 2.0F : 1.0F),
              far = room < 2
                        ? near
                        : (fitted_at(fit, after + stride) - fitted_at(fit, before - stride)) / 4;
        slopes[i] = scale * (4 * near - far) / 3;
    }
}

/* The move of each raw ray, times the slopes. */
static void warp_pattern(ogmct_reprojection *fit, const ogmct_placed_views sides[2], float *pattern)
{
    const ogmct_geometry *coarse = &fit->geometry, *raw = &fit->views.geometry;
    float *across = fit->move, *along = fit->filtered_move;
    ogmct_find_slopes(fit, false, across);
    ogmct_find_slopes(fit, true, along);
    ogmct_warp warps[] = {ogmct_warp_of(&sides[0].geometry), ogmct_warp_of(&sides[1].geometry)};
    for (size_t pixel = 0; pixel < coarse->rows * coarse->columns; pixel++) {
        size_t row = pixel / coarse->columns, column = pixel % coarse->columns;
        double u = ((double)column - coarse->center) * coarse->pitch / raw->pitch,
               v = ((double)row - coarse->center_row) * coarse->row_pitch / raw->row_pitch;
        ogmct_raw_point at[2];
        for (int side = 0; side < 2; side++)
            at[side] = ogmct_warp_point(&warps[side], warps[side].raw->center_row + v,
                                        warps[side].center + u, (ogmct_shift){0});
        for (size_t view = 0; view < coarse->views; view++) {
            size_t i = (row * coarse->views + view) * coarse->columns + column;
            pattern[i] =
                (float)(across[i] * ((at[1].column - at[0].column) * raw->pitch +
                                     sides[1].shifts[view].across - sides[0].shifts[view].across) +
                        along[i] * (at[1].row - at[0].row) * raw->row_pitch);
        }
    }
}

static bool find_warp(ogmct_reprojection *fit, const ogmct_instrument sides[2], float *pattern,
                      ogmct_error *error)
{
    size_t step = fit->resolution.source->binning.view_step;
    ogmct_placed_views views[2] = {0};
    bool is_placed = ogmct_place_views(&sides[0], step, &views[0], error) &&
                     ogmct_place_views(&sides[1], step, &views[1], error);
    if (is_placed)
        warp_pattern(fit, views, pattern);
    ogmct_placed_views_release(&views[0]);
    ogmct_placed_views_release(&views[1]);
    return is_placed;
}

/* From the fitted projections rather than the data: less noise is no sign of a better instrument.
 */
static bool read_as(const ogmct_reprojection *fit, const ogmct_instrument *instrument,
                    float *values, ogmct_error *error)
{
    const ogmct_coarse_scan *source = fit->resolution.source;
    for (size_t i = 0; i < fit->size; i++)
        values[i] = fit->mask[i] > 0.5F ? fitted_at(fit, i) : fit->data[i];
    return ogmct_correct_readings(instrument, &source->loader->layout, source->binning.view_step,
                                  &fit->geometry, values, error);
}

/* From the first side to the second. */
static bool find_difference(ogmct_reprojection *fit, ogmct_effect effect,
                            const ogmct_instrument sides[2], float *pattern, ogmct_error *error)
{
    if (effect == OGMCT_WARPS_DETECTOR)
        return find_warp(fit, sides, pattern, error);
    bool is_found =
        effect == OGMCT_MOVES_ORBIT
            ? ogmct_project_from(fit, &sides[0], pattern, error) &&
                  ogmct_project_from(fit, &sides[1], fit->move, error)
            : read_as(fit, &sides[1], pattern, error) && read_as(fit, &sides[0], fit->move, error);
    ogmct_add_scaled(fit->size, pattern, -1, fit->move);
    return is_found;
}

bool ogmct_find_pattern(ogmct_reprojection *fit, const ogmct_instrument *instrument,
                        ogmct_parameter parameter, float *pattern, ogmct_error *error)
{
    double step = DIFFERENCE_STEP * fit->geometry.pitch / instrument->detector.pitch;
    ogmct_instrument sides[] = {*instrument, *instrument};
    ogmct_move_parameter(&sides[0], parameter, -step);
    ogmct_move_parameter(&sides[1], parameter, step);
    double apart = ogmct_parameter_change(&sides[0], &sides[1], parameter);
    if (!find_difference(fit, ogmct_row_of(parameter).effect, sides, pattern, error))
        return false;
    for (size_t i = 0; i < fit->size; i++)
        pattern[i] = apart > 0 ? pattern[i] / (float)apart : 0;
    return true;
}

bool ogmct_find_turning(ogmct_reprojection *fit, const ogmct_instrument *instrument, float *pattern,
                        ogmct_error *error)
{
    size_t views = instrument->detector.views;
    double move = DIFFERENCE_STEP * fit->geometry.pitch,
           *angles = ogmct_allocate(2 * views, sizeof *angles, error);
    if (!angles)
        return false;
    ogmct_instrument sides[] = {*instrument, *instrument};
    for (size_t side = 0; side < 2; side++) {
        double turn = (side ? move : -move) / ogmct_turning_radius(&fit->geometry);
        for (size_t view = 0; view < views; view++)
            angles[side * views + view] = instrument->detector.angles[view] + turn;
        sides[side].detector.angles = angles + side * views;
        sides[side].detector.zero_angle += turn;
    }
    bool is_found = find_difference(fit, OGMCT_MOVES_ORBIT, sides, pattern, error);
    for (size_t i = 0; i < fit->size; i++)
        pattern[i] /= (float)(2 * move);
    free(angles);
    return is_found;
}
