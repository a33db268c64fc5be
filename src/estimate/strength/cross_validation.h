/* A few slices of the sample, solved without some of their views. How well an image then predicts
 * those views shows how good it is, with no need to tell noise from fine structure. */
#ifndef OGMCT_ESTIMATE_STRENGTH_CROSS_VALIDATION_H
#define OGMCT_ESTIMATE_STRENGTH_CROSS_VALIDATION_H

#include "estimate/padding/grid.h"
#include "operators/fbp/fbp.h"
#include "optim/box.h"
#include "penalty/penalty.h"
#include "preprocess/rectify.h"

/* Everything in it is borrowed. */
typedef struct {
    const ogmct_geometry *geometry; /* of the sample on the solved grid; each row sees one slice */
    const ogmct_measurements *sample;
    const ogmct_grid *grid;
    const ogmct_kernel *kernel;
    ogmct_fbp_options fbp; /* whose kind of projector is used throughout */
    float low, high;       /* the image's bounds */
} ogmct_trial_input;

typedef struct ogmct_trial ogmct_trial;

/* Whether each row sees one slice, and there are enough views and pixels for one to mean anything.
 */
bool ogmct_allows_trial(const ogmct_geometry *geometry);

ogmct_trial *ogmct_trial_create(const ogmct_trial_input *input, ogmct_error *error);
void ogmct_trial_destroy(ogmct_trial *trial);
double ogmct_trial_bytes(const ogmct_geometry *geometry, ogmct_fbp_options fbp);

/* That are left out. */
size_t ogmct_trial_rays(const ogmct_geometry *geometry);

/* The part of the views that it keeps. */
double ogmct_trial_share(const ogmct_geometry *geometry);

/* Starts from the last image, or at first from the FBP. */
bool ogmct_trial_solve(ogmct_trial *trial, const ogmct_penalty *penalty, ogmct_error *error);

/* The last image, and the number of its pixels. */
const float *ogmct_trial_image(const ogmct_trial *trial, size_t *count);

/* Overwrites `misses`, for each of those rays. Their squares add up to a measure of the last
 * image's error, plus a constant. */
bool ogmct_trial_predict(const ogmct_trial *trial, float *misses, ogmct_error *error);

#endif
