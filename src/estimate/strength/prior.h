/* All of the penalty that the user has left open. */
#ifndef OGMCT_ESTIMATE_STRENGTH_PRIOR_H
#define OGMCT_ESTIMATE_STRENGTH_PRIOR_H

#include "base/context.h"
#include "estimate/strength/cross_validation.h"
#include "model/strength.h"

/* Of its options and the support's, before any long work. */
bool ogmct_check_prior(const ogmct_calibration_options *options, const ogmct_geometry *geometry,
                       ogmct_error *error);

/* Whether they leave anything to cross-validation. */
bool ogmct_validates_filters(const ogmct_calibration_options *options);

/* Whether any of it goes by the object's attenuation. */
bool ogmct_prior_needs_attenuation(const ogmct_calibration_options *options);

/* The memory that choosing takes, for the sample's geometry. */
double ogmct_prior_bytes(const ogmct_calibration_options *options, const ogmct_geometry *geometry,
                         ogmct_fbp_options fbp);

typedef struct {
    const ogmct_calibration_options *options;
    ogmct_validation_input input;
    ogmct_scales scales;
    bool has_metal;
    double excess; /* the variance that cross-validation meets, over that in the solve */
} ogmct_prior_evidence;

bool ogmct_settle_prior(ogmct_context *context, const ogmct_prior_evidence *evidence,
                        ogmct_penalty *penalty);

#endif
