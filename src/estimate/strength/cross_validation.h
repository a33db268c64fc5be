/* Cross-validation: a few slices of the sample, solved without some of their views. How well an
 * image then predicts those views shows how good it is, with no need to tell noise from fine
 * structure. */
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
} ogmct_validation_input;

typedef struct ogmct_validation ogmct_validation;

/* Whether each row sees one slice, and there are enough views and pixels for it to mean anything.
 */
bool ogmct_allows_validation(const ogmct_geometry *geometry);

/* The one row that is tried where slices are large. */
size_t ogmct_validated_row(const ogmct_measurements *sample);

/* Leaves the sample only the rows that would be tried on that grid. */
void ogmct_keep_validated_rows(const ogmct_geometry *geometry, ogmct_measurements *sample);

ogmct_validation *ogmct_validation_create(const ogmct_validation_input *input, ogmct_error *error);
void ogmct_validation_destroy(ogmct_validation *validation);
double ogmct_validation_bytes(const ogmct_geometry *geometry, ogmct_fbp_options fbp);

/* How many rays are held out. */
size_t ogmct_held_out_rays(const ogmct_geometry *geometry);

/* The part of the views that it keeps. */
double ogmct_training_fraction(const ogmct_geometry *geometry);

/* Starts from the last image, or at first from the FBP. */
bool ogmct_validation_solve(ogmct_validation *validation, const ogmct_penalty *penalty,
                            ogmct_error *error);

/* The last image, and the number of its pixels. */
const float *ogmct_validation_image(const ogmct_validation *validation, size_t *count);

/* Overwrites `errors`, for each of those rays. Their squares add up to a measure of the last
 * image's error, plus a constant. */
bool ogmct_validation_predict(ogmct_validation *validation, float *errors, ogmct_error *error);

#endif
