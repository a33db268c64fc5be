#include "estimate/padding/window.h"

#include "base/memory.h"
#include "base/numeric.h"
#include "estimate/padding/clear_rays.h"
#include "operators/fbp/redundancy.h"
#include "operators/limits.h"

#include <stdlib.h>

/* Coarse pixels around what is written, which take up the misfit at the window's rim. Air has
 * none. */
enum { GUARD = 4, GUARD_IN_AIR = 1 };
/* Of the grid, or of the detector's field. A larger window saves too little. */
#define LARGEST_PART 0.4
/* Deviations, which noise does not reach in any run of a volume's rays. */
#define CLEAR_SHADOW 7
/* Views in half a turn, for each column across the object. Fewer would alias its detail. */
#define AMPLE_VIEWS 0.5
/* Deviations of the noise. With more than this left in the rays, the window shows streaks. */
#define MOST_DETAIL 4
/* Views that are left out let it alias, and with more than this that would ask for too strong a
 * penalty. */
#define MOST_VALIDATED_DETAIL 1.1
/* The coarse image is only to fit the data. */
#define COARSE_SHARPNESS 1

/* One coarse pixel more on each side, so that their circle holds the fine one. */
static ogmct_geometry in_coarse_pixels(ogmct_geometry whole, size_t factor)
{
    size_t width = (ogmct_pieces(whole.width, factor) + 2) * factor,
           height = (ogmct_pieces(whole.height, factor) + 2) * factor;
    whole.middle_x += (double)((width - whole.width) % 2) / 2 * whole.pixel;
    whole.middle_y += (double)((height - whole.height) % 2) / 2 * whole.pixel;
    whole.width = width;
    whole.height = height;
    return whole;
}

static ogmct_range with_guard(ogmct_range written, size_t length, size_t factor, size_t guard)
{
    size_t first = written.begin / factor;
    return (ogmct_range){
        (first - ogmct_min_size(first, guard)) * factor,
        ogmct_min_size((ogmct_pieces(written.end, factor) + guard) * factor, length)};
}

static ogmct_geometry window_in(const ogmct_geometry *whole, const ogmct_grid *grid, size_t factor,
                                size_t guard)
{
    ogmct_geometry written = ogmct_written_geometry(grid);
    ogmct_region part = ogmct_shared_region(whole, &written);
    return ogmct_cropped(*whole,
                         (ogmct_region){with_guard(part.columns, whole->width, factor, guard),
                                        with_guard(part.rows, whole->height, factor, guard)});
}

static bool saves_much(const ogmct_geometry *window, const ogmct_geometry *whole)
{
    double field = 2 * ogmct_field_radius(whole) / whole->pixel;
    return (double)ogmct_pixel_count(window) <=
           LARGEST_PART * ogmct_min((double)ogmct_pixel_count(whole), field * field);
}

/* A support or materials make up for missing data only together with the fine pixels. */
static bool allows_window(const ogmct_calibration_options *options, const ogmct_grid *grid)
{
    return !options->solves_whole && ogmct_is_circle(&grid->whole) &&
           options->material_items == 0 &&
           (options->mask.locator ? grid->support == OGMCT_SUPPORT_ALL
                                  : !ogmct_goes_by_shadows(grid->support));
}

bool ogmct_plan_window(const ogmct_calibration_options *options, ogmct_grid *grid,
                       ogmct_error *error)
{
    if (!allows_window(options, grid))
        return true;
    size_t factor = ogmct_coarsening_of(grid);
    ogmct_geometry whole = in_coarse_pixels(grid->whole, factor),
                   tight = window_in(&whole, grid, factor, GUARD_IN_AIR);
    if (!saves_much(&tight, &grid->whole) || !ogmct_check_geometry(&whole, &(ogmct_error){0}))
        return true;
    bool misses_directions;
    if (!ogmct_misses_directions(&whole, &misses_directions, error))
        return false;
    if (!misses_directions) {
        grid->whole = whole;
        grid->solved = window_in(&whole, grid, factor, GUARD);
        grid->coarsening = factor;
    }
    return true;
}

bool ogmct_has_exterior(const ogmct_geometry *window, const ogmct_measurements *rows, double noise)
{
    return ogmct_measure_clear_rays(window, rows->data, rows->weights).shadow >
           CLEAR_SHADOW * noise;
}

static bool has_ample_views(const ogmct_geometry *whole)
{
    double across = ogmct_min((double)ogmct_longest_side(whole) * whole->pixel,
                              2 * ogmct_field_radius(whole)),
           column = ogmct_max(whole->pitch / ogmct_magnification(whole), whole->pixel),
           half_turns = ogmct_clamp(ogmct_range_covered(whole) / OGMCT_PI, 1, 2);
    return (double)whole->views / half_turns >= AMPLE_VIEWS * across / column;
}

/* A voxel is so much wider than high that its neighbours across slices count for more. */
ogmct_penalty ogmct_coarse_penalty(const ogmct_grid *grid, const ogmct_geometry *geometry,
                                   ogmct_scales scales)
{
    double factor = (double)ogmct_coarsening_of(grid);
    scales = ogmct_scales_for_pixel(scales, geometry, factor * grid->whole.pixel);
    ogmct_potential edges = {OGMCT_HYPERBOLA, ogmct_automatic_delta(&scales)};
    return (ogmct_penalty){edges, ogmct_automatic_beta(&scales, &edges, COARSE_SHARPNESS), factor,
                           OGMCT_PAIRS};
}

static ogmct_penalty coarse_penalty(const ogmct_window_trial *trial, const ogmct_grid *grid)
{
    return ogmct_coarse_penalty(grid, trial->geometry, trial->scales);
}

static bool subtract(const ogmct_window_trial *trial, const ogmct_grid *grid,
                     ogmct_window_outcome *outcome, ogmct_error *error)
{
    ogmct_exterior exterior = trial->exterior;
    exterior.grid = grid;
    exterior.penalty = coarse_penalty(trial, grid);
    free(outcome->interior);
    outcome->interior = ogmct_subtract_exterior(&exterior, trial->geometry, trial->sample, error);
    return outcome->interior != NULL;
}

/* In deviations of the noise, which is part of it; infinite with few views. */
static bool measure_detail(const ogmct_window_trial *trial, const ogmct_grid *grid,
                           ogmct_window_outcome *outcome, double *detail, ogmct_error *error)
{
    *detail = INFINITY;
    if (!has_ample_views(&grid->whole))
        return true;
    if (!subtract(trial, grid, outcome, error))
        return false;
    *detail = ogmct_measure_clear_rays(trial->geometry, outcome->interior, trial->sample->weights)
                  .detail /
              trial->scales.noise;
    return true;
}

/* As in the outcome. */
static double excess_for(double detail)
{
    return detail <= MOST_VALIDATED_DETAIL ? pow(ogmct_max(detail, 1), 2) : 0;
}

bool ogmct_try_for_validation(const ogmct_window_trial *trial, const ogmct_grid *grid,
                              ogmct_window_outcome *outcome, ogmct_error *error)
{
    double detail = INFINITY;
    *outcome = (ogmct_window_outcome){0};
    bool is_tried = grid->coarsening == 0 || measure_detail(trial, grid, outcome, &detail, error);
    outcome->excess = excess_for(detail);
    return is_tried;
}

bool ogmct_try_window(ogmct_context *context, const ogmct_window_trial *trial, ogmct_grid *grid,
                      ogmct_window_outcome *outcome)
{
    *outcome = (ogmct_window_outcome){coarse_penalty(trial, grid), .excess = 1};
    ogmct_geometry tight = window_in(&grid->whole, grid, grid->coarsening, GUARD_IN_AIR),
                   seen = ogmct_with_slices_of(*trial->geometry, &tight);
    if (!ogmct_has_exterior(&seen, trial->sample, trial->scales.noise)) {
        grid->solved = tight;
        return true;
    }
    if (!saves_much(&grid->solved, &trial->plain->whole)) {
        *grid = *trial->plain;
        return true;
    }
    double detail = 1;
    if (ogmct_has_exterior(trial->geometry, trial->sample, trial->scales.noise) &&
        !measure_detail(trial, grid, outcome, &detail, context->error))
        return false;
    outcome->excess = excess_for(detail);
    if (outcome->excess > 0)
        return true;
    ogmct_grid finer = *grid;
    finer.coarsening /= OGMCT_COARSENING;
    bool is_zoomed = finer.coarsening > 1;
    outcome->excess = is_zoomed ? 1 : 0;
    if (is_zoomed && !subtract(trial, &finer, outcome, context->error))
        return false;
    if (detail <= MOST_DETAIL)
        return true;
    outcome->penalty = coarse_penalty(trial, &finer);
    *grid = is_zoomed ? finer : *trial->plain;
    if (grid->coarsening == 0) {
        free(outcome->interior);
        outcome->interior = NULL;
    }
    return ogmct_note(context,
                      "%s, so what lies around the region is solved as finely as the columns allow",
                      isinf(detail) ? "the views are few"
                                    : "the object's fine detail stands well above the noise");
}

double ogmct_window_trial_bytes(const ogmct_grid *grid, const ogmct_geometry *sample)
{
    ogmct_grid finest = *grid;
    size_t column = ogmct_pixels_in_column(&grid->whole);
    finest.coarsening = grid->coarsening && column > 1 ? column : grid->coarsening;
    return ogmct_exterior_bytes(&finest, sample, (ogmct_halo){0});
}
