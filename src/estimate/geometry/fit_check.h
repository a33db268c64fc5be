/* Looks for a usual mistake in the settings that would explain a misfit. */
#ifndef OGMCT_ESTIMATE_GEOMETRY_FIT_CHECK_H
#define OGMCT_ESTIMATE_GEOMETRY_FIT_CHECK_H

#include "estimate/geometry/axis_fit.h"
#include "estimate/geometry/search.h"

/* The geometry as it stands, on a scan that is coarse enough to be tried many times. */
typedef struct {
    ogmct_context *context;
    const ogmct_loader *loader;
    const ogmct_kernel *kernel;
    ogmct_resolution resolution;
    ogmct_geometry detector;
    bool finds_center; /* so each other geometry gets its own */
    bool finds_axis_tilt;
    double misfit, noise;
    bool is_cut;
    double shifted_misfit; /* if each view could move; NaN unless that is clearly less */
    double shift_spread;   /* of those moves, in columns */
} ogmct_fit_check;

/* Fills in the fields from `misfit` on. */
bool ogmct_measure_fit(ogmct_fit_check *check);

/* Whether the misfit stands out from the noise, and whether it is beyond that of sound scans. */
bool ogmct_is_misfit_notable(double misfit, double noise);
bool ogmct_is_misfit_large(double misfit, double noise);

typedef struct {
    ogmct_phrase setting; /* "" if none fits clearly better */
    double ratio;         /* its misfit over that of the check */
    double center;
    bool is_unsure; /* the search may yet explain the data as well */
} ogmct_cause;

/* Whether the scan turned the other way. */
bool ogmct_try_reversal(const ogmct_fit_check *check, ogmct_cause *cause);

/* Whether a helix rose the other way, or by another length, or an axis was tilted a little more or
 * less. */
bool ogmct_try_orbits(const ogmct_fit_check *check, ogmct_cause *cause);

/* The best of the other angles, and of the other ways to read the frames. */
bool ogmct_find_cause(const ogmct_fit_check *check, ogmct_cause *cause);

/* Whether a search that was not asked for would find a clearly better axis, or shifts. */
bool ogmct_try_alignment(const ogmct_fit_check *check, const ogmct_search *searched,
                         ogmct_cause *cause);

/* The check's detector, fitted out for angles that are multiplied by that. A helix keeps its
 * heights when it is reversed, and an axis tilt that is being sought keeps what it does to parallel
 * rays. */
ogmct_geometry ogmct_scale_turn(const ogmct_fit_check *check, double factor);

#endif
