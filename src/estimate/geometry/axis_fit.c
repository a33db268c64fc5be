#include "estimate/geometry/axis_fit.h"

#include "base/least_squares.h"
#include "base/memory.h"
#include "estimate/geometry/center.h"
#include "estimate/geometry/residual.h"

#include <stdlib.h>

/* Enough for the longest steps to cross most of a coarse detector. */
enum { MOST_ROUNDS = 9 };
/* A part starts to move if that takes so much off the square of what is not noise. The centre comes
 * from opposite rays at the full resolution, so it needs more. */
static const double least_gains[OGMCT_AXIS_PARTS] = {0.2, 0.025, 0.025};
static const double most_lengthening[OGMCT_AXIS_PARTS] = {2, 2, 8};
/* In coarse pixels. */
#define LONGEST_STEP 3
#define SETTLED 0.03
/* Of the least misfit so far, which interpolation alone sways a little. */
#define OVERSHOT 1.1

/* The noise is known only roughly, so at least this part of the square is taken for something else.
 */
#define LEAST_UNEXPLAINED 0.25
/* Noise alone gains about the square of ten rays, and hardly ever that of so many. */
#define CHANCE 300
#define MOST_TILT (19 * OGMCT_DEGREE)

/* The centre's uncertainty is how far it can move for this factor more misfit. */
#define UNCERTAIN_MISFIT 1.1

/* A tilt counts by how far it moves the end rows. */
static double half_height(const ogmct_geometry *geometry)
{
    return (double)geometry->rows * geometry->row_pitch / 2;
}

static void tilt_slopes(const ogmct_geometry *geometry, const float *across, const float *along,
                        float *change)
{
    size_t rays = ogmct_ray_count(geometry);
    for (size_t row = 0; row < geometry->rows; row++)
        for (size_t i = row * rays; i < (row + 1) * rays; i++)
            change[i] =
                (float)((across[i] * ((double)row - geometry->center_row) * geometry->row_pitch -
                         along[i] * ((double)(i % geometry->columns) - geometry->center) *
                             geometry->pitch) /
                        half_height(geometry));
}

/* How the residual changes with each open part, once the image has taken up what it can. */
static void find_changes(ogmct_reprojection *fit, const ogmct_axis_search *search,
                         float *const *changes)
{
    ogmct_find_slopes(fit, false, changes[OGMCT_AXIS_CENTER]);
    ogmct_find_slopes(fit, true, changes[OGMCT_AXIS_ROW]);
    tilt_slopes(&fit->geometry, changes[OGMCT_AXIS_CENTER], changes[OGMCT_AXIS_ROW],
                changes[OGMCT_AXIS_TILT]);
    for (int part = 0; part < OGMCT_AXIS_PARTS; part++)
        if (search->is_open[part])
            ogmct_remove_projections(fit, changes[part], NULL, OGMCT_FULL_STEPS);
}

static ogmct_small_system find_equations(ogmct_reprojection *fit, const ogmct_axis_search *search,
                                         float *const *changes)
{
    ogmct_small_system system = {OGMCT_AXIS_PARTS};
    for (int i = 0; i < OGMCT_AXIS_PARTS; i++)
        for (int j = 0; search->is_open[i] && j <= i; j++) {
            if (search->is_open[j])
                system.matrix[i][j] = system.matrix[j][i] =
                    ogmct_residual_product(fit, changes[i], changes[j]);
            if (j == i)
                system.right[i] = -ogmct_residual_product(fit, changes[i], fit->residual);
        }
    return system;
}

/* Lengths, of which those of the parts that stay are 0. */
static ogmct_small_solution choose_step(ogmct_small_system system, double square, size_t size,
                                        ogmct_axis_search *search)
{
    double unexplained =
               square * ogmct_max(1 - pow(search->noise / search->misfit, 2), LEAST_UNEXPLAINED),
           by_chance = square * CHANCE / (double)size;
    ogmct_small_solution all = ogmct_solve_small(&system);
    bool *is_moving = search->is_moving;
    for (int part = 0; part < OGMCT_AXIS_PARTS; part++)
        is_moving[part] |= fabs(all.values[part]) > search->least_move &&
                           all.stiffness[part] * pow(all.values[part], 2) >
                               ogmct_max(least_gains[part] * unexplained, by_chance);
    is_moving[OGMCT_AXIS_CENTER] |= search->is_open[OGMCT_AXIS_CENTER] &&
                                    (is_moving[OGMCT_AXIS_TILT] || is_moving[OGMCT_AXIS_ROW]);
    search->center_uncertainty =
        sqrt((UNCERTAIN_MISFIT * UNCERTAIN_MISFIT - 1) * square / all.stiffness[OGMCT_AXIS_CENTER]);
    for (int i = 0; i < OGMCT_AXIS_PARTS; i++)
        for (int j = 0; j < OGMCT_AXIS_PARTS; j++)
            system.matrix[i][j] *= is_moving[i] && is_moving[j];
    return ogmct_solve_small(&system);
}

/* The steps of the round before. */
typedef struct {
    double proposed[OGMCT_AXIS_PARTS], taken[OGMCT_AXIS_PARTS];
} history;

/* What the image cannot follow of the slopes makes the steps too short, above all the row's. The
 * secant through two of them says by how much. */
static void lengthen(double *step, history *last)
{
    for (int part = 0; part < OGMCT_AXIS_PARTS; part++) {
        double proposed = step[part],
               factor = last->taken[part] / (last->proposed[part] - proposed);
        if (last->taken[part] != 0)
            step[part] *=
                factor > 0 ? ogmct_min(factor, most_lengthening[part]) : most_lengthening[part] / 2;
        last->proposed[part] = proposed;
    }
}

/* Returns its length in coarse pixels. */
static double take_step(const ogmct_geometry *coarse, const double *step, history *last,
                        bool finds_center, ogmct_geometry *detector)
{
    double length =

               ogmct_max(fabs(step[OGMCT_AXIS_CENTER]),
                         ogmct_max(fabs(step[OGMCT_AXIS_TILT]), fabs(step[OGMCT_AXIS_ROW]) / 4)) /
               coarse->pitch,
           part = length > LONGEST_STEP ? LONGEST_STEP / length : 1;
    /* The centre is the axis's column in center_row, so it slides along a tilted axis. */
    double across =
        step[OGMCT_AXIS_CENTER] + tan(detector->tilt) * step[OGMCT_AXIS_ROW] * finds_center;
    detector->center = ogmct_clamp(detector->center + part * across / detector->pitch, -0.5,
                                   (double)detector->columns - 0.5);
    detector->tilt = ogmct_clamp(
        detector->tilt + part * step[OGMCT_AXIS_TILT] / half_height(coarse), -MOST_TILT, MOST_TILT);
    detector->center_row += part * step[OGMCT_AXIS_ROW] / detector->row_pitch;
    for (int i = 0; i < OGMCT_AXIS_PARTS; i++)
        last->taken[i] = part * step[i];
    return length;
}

static bool has_open_part(const ogmct_axis_search *search)
{
    return search->is_open[OGMCT_AXIS_CENTER] || search->is_open[OGMCT_AXIS_TILT] ||
           search->is_open[OGMCT_AXIS_ROW];
}

/* One Gauss-Newton step, with the image eliminated by variable projection. */
static bool refine(ogmct_reprojection *fit, ogmct_axis_search *search, history *last,
                   ogmct_geometry *detector, double *length, ogmct_error *error)
{
    float *room = ogmct_allocate(fit->size, OGMCT_PATTERNS * sizeof(float), error);
    if (!room)
        return false;
    float *const changes[] = {room, room + fit->size, room + 2 * fit->size};
    find_changes(fit, search, changes);
    ogmct_small_solution step =
        choose_step(find_equations(fit, search, changes),
                    ogmct_residual_product(fit, fit->residual, fit->residual), fit->size, search);
    search->center_uncertainty /= detector->pitch;
    lengthen(step.values, last);
    *length =
        take_step(&fit->geometry, step.values, last, search->is_open[OGMCT_AXIS_CENTER], detector);
    free(room);
    return true;
}

static void retreat(ogmct_geometry *detector, const ogmct_geometry *best, double part)
{
    detector->center += part * (best->center - detector->center);
    detector->tilt += part * (best->tilt - detector->tilt);
    detector->center_row += part * (best->center_row - detector->center_row);
}

/* A lengthened step can overshoot, so none that is long goes unchecked. */
bool ogmct_fit_axis(ogmct_resolution resolution, const ogmct_kernel *kernel,
                    ogmct_axis_search *search, ogmct_geometry *detector, ogmct_error *error)
{
    bool is_going = true;
    double length = INFINITY, least = INFINITY;
    ogmct_geometry best = *detector;
    history last = {{0}};
    for (int round = 1; is_going && length > SETTLED && round <= MOST_ROUNDS; round++) {
        ogmct_reprojection fit;
        is_going = ogmct_reproject(&fit, resolution, detector, kernel, OGMCT_FULL_STEPS, error);
        if (is_going && ogmct_misfit(&fit) > OVERSHOT * least) {
            retreat(detector, &best, round < MOST_ROUNDS ? 0.5 : 1);
            last = (history){{0}};
        } else if (is_going) {
            search->misfit = ogmct_misfit(&fit);
            search->noise = ogmct_noise_misfit(&fit);
            search->is_cut = fit.is_cut;
            best = search->misfit < least ? *detector : best;
            least = ogmct_min(least, search->misfit);
            length = 0;
            is_going = !has_open_part(search) || round == MOST_ROUNDS ||
                       refine(&fit, search, &last, detector, &length, error);
        }
        ogmct_reprojection_release(&fit);
    }
    return is_going;
}

/* The centre of mass runs along a sine wave about the axis. */
static double center_of_path(const ogmct_geometry *geometry, const float *data)
{
    ogmct_small_system path = {3};
    for (size_t view = 0; view < geometry->views; view++) {
        double mass = 0, moment = 0;
        for (size_t i = 0; i < geometry->rows * geometry->columns; i++) {
            double y = data[(i / geometry->columns * geometry->views + view) * geometry->columns +
                            i % geometry->columns];
            mass += y;
            moment += y * (double)(i % geometry->columns);
        }
        ogmct_add_equation(&path,
                           (const double[]){mass, mass * cos(geometry->angles[view]),
                                            mass * sin(geometry->angles[view])},
                           moment);
    }
    return ogmct_clamp(ogmct_solve_small(&path).values[0],
                       OGMCT_CENTER_RIM * (double)geometry->columns,
                       (1 - OGMCT_CENTER_RIM) * (double)geometry->columns);
}

bool ogmct_guess_center(ogmct_resolution resolution, ogmct_geometry *detector, ogmct_error *error)
{
    if (detector->poses)
        return true;
    ogmct_reprojection upright;
    const ogmct_geometry *geometry = &upright.geometry;
    ogmct_center_fit match;
    bool is_matched = ogmct_straighten(&upright, resolution, detector, error) &&
                      ogmct_fit_center(geometry, upright.data, &match, error);
    if (is_matched)
        detector->center +=
            ((isnan(match.column) ? center_of_path(geometry, upright.data) : match.column) -
             geometry->center) *
            geometry->pitch / detector->pitch;
    ogmct_reprojection_release(&upright);
    return is_matched;
}
