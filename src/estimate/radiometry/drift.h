/* A series with the beam's level in each view, as a line integral. */
#ifndef OGMCT_ESTIMATE_RADIOMETRY_DRIFT_H
#define OGMCT_ESTIMATE_RADIOMETRY_DRIFT_H

#include <stdbool.h>
#include <stddef.h>

/* Replaces each NaN by interpolation between the views around it. */
void ogmct_bridge_views(float *levels, size_t views);

/* The standard deviation of those that are not NaN. */
double ogmct_spread_of(const float *levels, size_t views);

/* Whether the levels change by more than `least`, and by clearly more than `imbalances`, which has
 * half the difference between two independent measures of each. `scratch` has room for a series. */
bool ogmct_is_drifting(const float *levels, const float *imbalances, size_t views, double least,
                       float *scratch);

/* Overwrites and returns `smoothed`. */
const float *ogmct_smooth_levels(const float *levels, size_t views, float *smoothed);

/* Whether they end well within their range of where they began, as a fading beam does not. */
bool ogmct_turns_back(const float *levels, size_t views);

/* Takes out noise of that deviation, but keeps steps and flicker. */
void ogmct_denoise_levels(float *levels, size_t views, double noise, float *scratch);

/* Where the straight line through the levels starts. */
double ogmct_starting_level(const float *levels, size_t views);

/* Whether the levels plus `offset` rise and fall as the path through a slab, an ellipse or a square
 * does. One that is much wider than the detector darkens all of it alike, just as a failing beam
 * would. */
bool ogmct_is_like_a_slab(const float *levels, const double *angles, size_t views, double offset);

#endif
