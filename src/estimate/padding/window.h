/* Whether a region of interest is solved in a window of the grid, and where that lies. exterior.h
 * has the method. */
#ifndef OGMCT_ESTIMATE_PADDING_WINDOW_H
#define OGMCT_ESTIMATE_PADDING_WINDOW_H

#include "estimate/padding/exterior.h"
#include "model/strength.h"

/* Gives a grid that is otherwise settled a window, if that would save much. The whole then grows to
 * whole coarse pixels. */
bool ogmct_plan_window(const ogmct_calibration_options *options, ogmct_grid *grid,
                       ogmct_error *error);

/* For the grid's exterior. `scales` are for the pixel of `geometry`. */
ogmct_penalty ogmct_coarse_penalty(const ogmct_grid *grid, const ogmct_geometry *geometry,
                                   ogmct_scales scales);

/* Everything in it is borrowed. */
typedef struct {
    const ogmct_grid *plain;        /* with no window */
    const ogmct_geometry *geometry; /* of the sample; each row sees one slice */
    const ogmct_measurements *sample;
    ogmct_scales scales;
    ogmct_exterior exterior; /* but for its grid and penalty */
} ogmct_window_trial;

typedef struct {
    ogmct_penalty penalty; /* of the coarse image */
    /* New sinograms: the sample less its exterior. NULL if it has none, or the window went. */
    float *interior;
    /* The variance that cross-validation would meet in the window, over the noise's; or 0 if the
     * window cannot stand for the slice there. */
    double excess;
} ogmct_window_outcome;

/* Tries the window on the sample. If the exterior's detail would streak it, the grid's coarse
 * pixels get as fine as the columns, or it becomes the plain one. On failure too, the caller frees
 * the interior. */
bool ogmct_try_window(ogmct_context *context, const ogmct_window_trial *trial, ogmct_grid *grid,
                      ogmct_window_outcome *outcome);

/* The same for a window that serves only cross-validation. It leaves the grid as it is, and gives
 * no penalty. */
bool ogmct_try_for_validation(const ogmct_window_trial *trial, const ogmct_grid *grid,
                              ogmct_window_outcome *outcome, ogmct_error *error);

/* The most memory that it takes, the interior included; 0 if the grid has no window. */
double ogmct_window_trial_bytes(const ogmct_grid *grid, const ogmct_geometry *sample);

/* Whether the rays that miss the window show anything. `noise` is the deviation of √w × a ray's. */
bool ogmct_has_exterior(const ogmct_geometry *window, const ogmct_measurements *rows, double noise);

#endif
