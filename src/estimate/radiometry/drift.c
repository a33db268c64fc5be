#include "estimate/radiometry/drift.h"

#include "base/least_squares.h"
#include "base/memory.h"
#include "base/numeric.h"
#include "base/statistics.h"
#include "preprocess/sinogram/gaps.h"

#include <string.h>

enum { REACH = 4, FEWEST_VIEWS = 8 }; /* the first is a running median's, to each side */

/* The part of the variance that a slab must explain. */
#define SLAB_FIT 0.8

/* A fading beam ends at least this part of its range from where it began. */
#define ONE_WAY 0.8

void ogmct_bridge_views(float *levels, size_t views)
{
    ogmct_fill_gaps(&(ogmct_geometry){.views = 1, .columns = views, .rows = 1}, levels);
}

double ogmct_spread_of(const float *levels, size_t views)
{
    return ogmct_deviation(ogmct_moments_of(levels, views));
}

/* A median keeps a step, and narrowing it at the ends keeps a slope. */
const float *ogmct_smooth_levels(const float *levels, size_t views, float *smoothed)
{
    for (size_t view = 0; view < views; view++) {
        float near[2 * REACH + 1];
        size_t reach = ogmct_min_size(REACH, ogmct_min_size(view, views - 1 - view));
        memcpy(near, levels + view - reach, (2 * reach + 1) * sizeof *near);
        smoothed[view] = ogmct_median(near, 2 * reach + 1);
    }
    return smoothed;
}

/* Both are F tests, which ask more of a short series. The second finds a drift below the noise. */
bool ogmct_is_drifting(const float *levels, const float *imbalances, size_t views, double least,
                       float *scratch)
{
    double all = ogmct_spread_of(levels, views),
           slow = ogmct_spread_of(ogmct_smooth_levels(levels, views, scratch), views),
           slow_imbalance = ogmct_spread_of(ogmct_smooth_levels(imbalances, views, scratch), views);
    return views >= FEWEST_VIEWS &&
           (all > ogmct_max(least,
                            sqrt(2 + 80 / (double)views) * ogmct_spread_of(imbalances, views)) ||
            slow > ogmct_max(least, sqrt(3 + 600 / (double)views) * slow_imbalance));
}

/* What is left beside the smooth part is shrunk as by Wiener's filter, unless it stands out. */
void ogmct_denoise_levels(float *levels, size_t views, double noise, float *scratch)
{
    const float *smoothed = ogmct_smooth_levels(levels, views, scratch);
    double variance = 0;
    for (size_t view = 0; view < views; view++)
        variance += pow(levels[view] - smoothed[view], 2) / (double)views;
    double kept = ogmct_clamp(1 - noise * noise / variance, 0, 1);
    for (size_t view = 0; view < views; view++) {
        double rest = levels[view] - smoothed[view];
        levels[view] = (float)(smoothed[view] + (fabs(rest) > 4 * noise ? 1 : kept) * rest);
    }
}

double ogmct_starting_level(const float *levels, size_t views)
{
    ogmct_small_system line = {2};
    for (size_t view = 0; view < views; view++)
        ogmct_add_point(&line, (double)view, levels[view]);
    return ogmct_solve_small(&line).values[0];
}

bool ogmct_turns_back(const float *levels, size_t views)
{
    double low = INFINITY, high = -INFINITY;
    for (size_t view = 0; view < views; view++) {
        low = ogmct_min(low, levels[view]);
        high = ogmct_max(high, levels[view]);
    }
    return fabsf(levels[views - 1] - levels[0]) < ONE_WAY * (high - low);
}

/* The part of the variance of 1 / path² that is b cos kθ + c sin kθ. */
static double fit_harmonic(const float *levels, const double *angles, size_t views, double offset,
                           int k)
{
    ogmct_small_system wave = {3};
    for (size_t view = 0; view < views; view++)
        ogmct_add_equation(&wave, (const double[]){1, cos(k * angles[view]), sin(k * angles[view])},
                           pow(levels[view] + offset, -2));
    ogmct_small_solution best = ogmct_solve_small(&wave);
    return ogmct_explained_part(&wave, &best);
}

/* Through the middle of a slab or an ellipse, that is all of it for k = 2; of a square, nearly all
 * for k = 4. */
bool ogmct_is_like_a_slab(const float *levels, const double *angles, size_t views, double offset)
{
    return fit_harmonic(levels, angles, views, offset, 2) > SLAB_FIT ||
           fit_harmonic(levels, angles, views, offset, 4) > SLAB_FIT;
}
