/* The ends of an object that is wider than the detector can be as steady as air. These are the
 * tests that tell them apart, and that a correction must pass. */
#include "estimate/radiometry/air.h"

#include "base/least_squares.h"
#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "estimate/radiometry/air_cells.h"
#include "estimate/radiometry/drift.h"
#include "preprocess/sinogram/sinogram.h"

/* Fewer cells of air, or fewer views for the totals, agree by chance. */
enum { FEWEST_CELLS = 4, FEWEST_TOTALS = 32 };

/* Parts of the object's contrast: a level that changes the image by next to nothing, one that could
 * be the rim of an object that just fits, and how far air may fall from the middle to an end. */
#define NEGLIGIBLE 0.003
#define GRAZING 0.25
#define STEEPEST_AIR 0.3
/* A beam that is merely dimmer than in the flats is even to within this part of what it reads. */
#define EVEN_BEAM 0.05

/* Air that reads far above 0 falls by less than this, and reads at most so many times the object.
 */
#define SURE_FALL 0.04
#define LARGEST_OFFSET 1.5
/* Of what it reads: how far an uneven beam may make it rise. */
#define STEEPEST_BOWL 0.55

/* The quantile that stands for the least of a series, which a few bad views cannot sway. */
#define LEAST 0.03

/* A wide slab shades at least so much; and a deep shade that swings by this part of it may be one.
 */
#define FAINTEST_SLAB 0.01
#define SLAB_SWING 0.06

/* In a cone or behind a post, the shadow of what stands in air may vary by this part, but for so
 * many views at each extreme: a plate is edge-on in only a few. */
#define MASS_SWING 0.7
#define MASS_TAIL 0.02

/* The ends of an object that fits are clear in this part of the views. There they must follow the
 * totals to within so much of their swing, and over so much of it. */
#define CLEAR_VIEWS 0.25
#define CLOSE_FOLLOWING 0.2
#define WIDE_FOLLOWING 0.6

typedef struct {
    const ogmct_geometry *geometry;
    bool has_zero;
    ogmct_air_cells cells;
    float *levels;
} air_search;

static double quantile_of(const air_search *work, const float *series, double fraction)
{
    ogmct_copy_floats(work->cells.scratch, series, work->cells.views);
    return ogmct_known_quantile(work->cells.scratch, work->cells.views, fraction);
}

static float mean_of_view(const ogmct_air_cells *cells, size_t view)
{
    double sum = 0, count = 0;
    for (size_t cell = 0; cell < cells->count; cell++)
        if (!isnan(cells->of[cell].offset)) {
            float value = cells->values[view * cells->count + cell];
            sum += isnan(value) ? cells->of[cell].mean + cells->levels[view] : value;
            count++;
        }
    return (float)(sum / count);
}

typedef struct {
    double fall, error; /* from the detector's middle to an end, and its standard error */
} slope;

/* A cell that the object's rim sweeps over has a mean above its median, and that too is raised. */
static double most_skew(const ogmct_air_cells *cells)
{
    for (size_t cell = 0; cell < cells->count; cell++)
        cells->scratch[cell] =
            cells->of[cell].is_air ? cells->of[cell].mean - cells->of[cell].offset : NAN;
    return ogmct_known_quantile(cells->scratch, cells->count, 0.5) + cells->noise +
           NEGLIGIBLE * cells->contrast;
}

static slope slope_of_air(const ogmct_air_cells *cells)
{
    double limit = most_skew(cells);
    ogmct_small_system offsets = {2};
    for (size_t cell = 0; cell < cells->count; cell++)
        if (cells->of[cell].is_air && cells->of[cell].mean - cells->of[cell].offset <= limit)
            ogmct_add_point(&offsets, fabs(ogmct_cell_position(cells, cell)),
                            cells->of[cell].offset);
    ogmct_small_solution line = ogmct_solve_small(&offsets);
    return offsets.equations > 2 && line.stiffness[1] > 0
               ? (slope){-line.values[1],
                         sqrt(line.residual / (offsets.equations - 2) / line.stiffness[1])}
               : (slope){0, INFINITY};
}

/* A wide object thins towards the detector's ends, and a wide tube thickens. The more that the air
 * reads even in its brightest views, which is `least`, the surer it must be that it does neither.
 */
static bool is_plateau(const air_search *work, double least)
{
    const ogmct_air_cells *cells = &work->cells;
    slope air = slope_of_air(cells);
    double lowest = air.fall - 2 * air.error, highest = air.fall + 2 * air.error,
           steepest = STEEPEST_AIR * cells->contrast;
    if (lowest > steepest / 3 || highest > ogmct_max(steepest, 12 * cells->stripes))
        return false;
    return !work->has_zero || least <= 10 * NEGLIGIBLE * cells->contrast + cells->stripes ||
           (lowest < EVEN_BEAM * least && air.fall > -STEEPEST_BOWL * least &&
            least <= LARGEST_OFFSET * cells->peak &&
            (highest < SURE_FALL || least < GRAZING * cells->contrast / 2));
}

/* Where the beam is never as bright as the flat, any large and slow swing may be a wide object's.
 */
static bool is_slab(const air_search *work, const float *levels)
{
    const ogmct_geometry *geometry = work->geometry;
    size_t views = geometry->views;
    const float *slow = ogmct_smooth_levels(levels, views, work->cells.series);
    double least = quantile_of(work, slow, 0), range = quantile_of(work, slow, 1) - least;
    if (!ogmct_turns_back(slow, views))
        return false;
    if (work->has_zero)
        return (least > FAINTEST_SLAB && ogmct_is_like_a_slab(slow, geometry->angles, views, 0)) ||
               (least > GRAZING * work->cells.contrast &&
                ogmct_spread_of(slow, views) > SLAB_SWING * least);
    for (int trial = 0; trial < 4; trial++)
        if (ogmct_is_like_a_slab(slow, geometry->angles, views, range * pow(3, trial - 2) - least))
            return true;
    return false;
}

static double change_behind_object(const ogmct_air_cells *cells, size_t from, size_t to)
{
    for (size_t cell = 0; cell < cells->count; cell++)
        cells->scratch[cell] = cells->of[cell].is_air
                                   ? NAN
                                   : cells->values[to * cells->count + cell] -
                                         cells->values[from * cells->count + cell];
    return ogmct_known_quantile(cells->scratch, cells->count, 0.5);
}

/* The beam changes all of the detector, and a post only a part. So levelling must not leave the
 * rest less steady than it was. */
static bool steadies_the_rest(const air_search *work)
{
    const ogmct_air_cells *cells = &work->cells;
    size_t lag = ogmct_pieces(cells->views, 36);
    double before = 0, after = 0, allowance = 0;
    for (size_t view = lag; view < cells->views; view++) {
        double rest = change_behind_object(cells, view - lag, view);
        if (isnan(rest))
            continue;
        before += rest * rest;
        after += pow(rest - (work->levels[view] - work->levels[view - lag]), 2);
        allowance += 4 * pow(cells->level_noise, 2) + pow(NEGLIGIBLE * cells->contrast, 2);
    }
    return after <= 1.5 * before + allowance;
}

/* What stands in air casts about as much shadow in every view. A plate that fills some views and is
 * seen edge-on in others does not. */
static bool keeps_its_mass(const air_search *work)
{
    const ogmct_air_cells *cells = &work->cells;
    for (size_t view = 0; view < cells->views; view++)
        work->levels[view] = mean_of_view(cells, view) - cells->levels[view];
    double least = quantile_of(work, work->levels, MASS_TAIL),
           most = quantile_of(work, work->levels, 1 - MASS_TAIL);
    return most - least <
           ogmct_max(MASS_SWING * most, 0.5 * ogmct_spread_of(cells->levels, cells->views));
}

static bool has_air(const air_search *work)
{
    const ogmct_air_cells *cells = &work->cells;
    size_t known = 0;
    for (size_t view = 0; view < cells->views; view++)
        known += isnan(cells->levels[view]) ? 0 : 1;
    return cells->air_count >= FEWEST_CELLS && 2 * known > cells->views &&
           is_plateau(work, quantile_of(work, cells->levels, LEAST));
}

static double offset_of_side(const ogmct_air_cells *cells, double side)
{
    for (size_t cell = 0; cell < cells->count; cell++)
        cells->scratch[cell] = cells->of[cell].is_air && side * ogmct_cell_position(cells, cell) > 0
                                   ? cells->of[cell].offset
                                   : NAN;
    return ogmct_known_quantile(cells->scratch, cells->count, 0.5);
}

/* Beyond what the columns' own gains explain or could hide, and on both sides if both have air. */
static bool is_off(const ogmct_air_cells *cells, double level)
{
    double hidden = level > 0 ? 1.5 * cells->stripes : 0;
    return fabs(level) - hidden >
               NEGLIGIBLE * cells->contrast + 4 * cells->stripes / sqrt((double)cells->air_count) &&
           !(fabs(offset_of_side(cells, 1) - offset_of_side(cells, -1)) > fabs(level));
}

/* An uneven beam changes smoothly across the detector, as a parabola. */
static ogmct_small_solution fit_beam(const ogmct_air_cells *cells)
{
    ogmct_small_system parabola = {3};
    for (size_t cell = 0; cell < cells->count; cell++) {
        double x = ogmct_cell_position(cells, cell);
        if (cells->of[cell].is_air)
            ogmct_add_equation(&parabola, (const double[]){1, x, x * x}, cells->of[cell].offset);
    }
    return ogmct_solve_small(&parabola);
}

/* Whether the outermost cells of that side, to any depth that reaches the air, stand clear above
 * that parabola, as where rays begin to graze a tube's wall. */
static bool rises_to_end(const ogmct_air_cells *cells, bool is_last, double shade)
{
    ogmct_small_solution beam = fit_beam(cells);
    ogmct_moments outer = {0};
    for (size_t depth = 0; depth < cells->across / 2; depth++) {
        const ogmct_cell *column = cells->of + (is_last ? cells->across - 1 - depth : depth);
        double x = ogmct_cell_position(cells, (size_t)(column - cells->of)),
               smooth = beam.values[0] + x * (beam.values[1] + x * beam.values[2]);
        size_t steady = 0, in_air = 0, rows = cells->count / cells->across;
        for (const ogmct_cell *cell = column; cell < cells->of + cells->count;
             cell += cells->across) {
            ogmct_add_value(&outer, cell->is_steady ? cell->offset - smooth : NAN);
            steady += cell->is_steady;
            in_air += cell->is_air;
        }
        if (2 * steady <= rows)
            return false;
        if (depth > 0 && in_air > 0 &&
            ogmct_mean(outer) >
                ogmct_max(EVEN_BEAM * shade, 4 * cells->stripes / sqrt(outer.count)))
            return true;
    }
    return false;
}

/* A wide board under a tilted axis darkens every ray of every view alike, and so nearly does the
 * liquid in a wide tube. The flats are then believed, and only what changes is taken for the beam.
 */
static double steady_shadow(const air_search *work)
{
    double shade = ogmct_max(quantile_of(work, work->cells.levels, LEAST), 0);
    bool may_be_object = !ogmct_is_horizontal(work->geometry) ||
                         rises_to_end(&work->cells, false, shade) ||
                         rises_to_end(&work->cells, true, shade);
    return work->has_zero && may_be_object ? shade : 0;
}

static ogmct_air_verdict level_by_air(const air_search *work)
{
    const ogmct_air_cells *cells = &work->cells;
    size_t views = cells->views;
    double shadow = steady_shadow(work);
    bool is_conserved = keeps_its_mass(work);
    ogmct_copy_floats(work->levels, cells->levels, views);
    ogmct_bridge_views(work->levels, views);
    ogmct_bridge_views(cells->imbalances, views);
    if (ogmct_is_drifting(work->levels, cells->imbalances, views, NEGLIGIBLE * cells->contrast,
                          cells->scratch)) {
        ogmct_denoise_levels(work->levels, views, cells->level_noise, cells->scratch);
        bool is_beam = is_conserved && steadies_the_rest(work) && !is_slab(work, work->levels);
        for (size_t view = 0; view < views; view++)
            work->levels[view] -= (float)shadow;
        return is_beam ? OGMCT_AIR_DRIFTS : OGMCT_NO_AIR;
    }
    double level = shadow > 0 ? 0 : quantile_of(work, cells->levels, 0.5);
    for (size_t view = 0; view < views; view++)
        work->levels[view] = (float)level;
    return !work->has_zero || is_off(cells, level) ? OGMCT_AIR_IS_OFF : OGMCT_AIR_READS_0;
}

/* Whether the ends, in the quarter of the views where they are most nearly clear, rise and fall
 * with the totals over most of their range. `gaps` has the ends less the totals, and is spoilt. */
static bool do_ends_follow(const air_search *work, float *gaps)
{
    size_t views = work->cells.views;
    double clear = quantile_of(work, gaps, CLEAR_VIEWS),
           width = clear - quantile_of(work, gaps, CLEAR_VIEWS / 5),
           spread = ogmct_spread_of(work->levels, views);
    for (size_t view = 0; view < views; view++)
        gaps[view] = gaps[view] <= clear ? work->levels[view] : NAN;
    return spread > NEGLIGIBLE * work->cells.contrast && width < CLOSE_FOLLOWING * spread &&
           ogmct_spread_of(gaps, views) > WIDE_FOLLOWING * spread;
}

/* In parallel beam, an object that fits has the same total in every view. That gives the levels but
 * for a constant: the beam is taken to start as in the flats, unless the ends are then below 0. */
static ogmct_air_verdict level_by_totals(const air_search *work)
{
    const ogmct_air_cells *cells = &work->cells;
    size_t views = cells->views;
    float *gaps = cells->imbalances;
    for (size_t view = 0; view < views; view++) {
        cells->levels[view] = ogmct_level_at_ends(cells, view, 1);
        work->levels[view] = mean_of_view(cells, view);
        gaps[view] = cells->levels[view] - work->levels[view];
    }
    ogmct_bridge_views(work->levels, views);
    double constant = fmin(quantile_of(work, gaps, OGMCT_BRIGHTEST) + 2 * cells->noise,
                           -ogmct_starting_level(work->levels, views));
    bool fits = quantile_of(work, cells->levels, LEAST) < GRAZING * cells->contrast;
    if (views < FEWEST_TOTALS || !fits || !do_ends_follow(work, gaps) ||
        is_slab(work, work->levels))
        return OGMCT_NO_AIR;
    for (size_t view = 0; view < views; view++)
        work->levels[view] += (float)constant;
    return OGMCT_TOTALS_DRIFT;
}

bool ogmct_find_air(const ogmct_geometry *geometry, const float *sinograms, bool has_zero,
                    float *levels, ogmct_air *found, ogmct_error *error)
{
    air_search work = {geometry, has_zero, .levels = levels};
    *found = (ogmct_air){OGMCT_NO_AIR};
    if (geometry->columns < OGMCT_FEWEST_COLUMNS)
        return true;
    bool is_done = ogmct_find_air_cells(geometry, sinograms, &work.cells, error);
    if (is_done && has_air(&work))
        *found = (ogmct_air){level_by_air(&work),
                             (double)work.cells.air_count / (double)work.cells.count};
    else if (is_done && has_zero && geometry->beam == OGMCT_PARALLEL && ogmct_is_circle(geometry))
        found->verdict = level_by_totals(&work);
    ogmct_air_cells_release(&work.cells);
    return is_done;
}
