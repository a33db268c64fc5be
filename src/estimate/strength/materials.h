/* The values of an object's few materials. */
#ifndef OGMCT_ESTIMATE_STRENGTH_MATERIALS_H
#define OGMCT_ESTIMATE_STRENGTH_MATERIALS_H

#include "base/context.h"
#include "estimate/strength/cross_validation.h"

/* Of penalty.materials, before any long work. */
bool ogmct_check_materials(const ogmct_calibration_options *options, ogmct_error *error);

/* Fills in the penalty's. If only their number is given, air is 0. One other material is the rim
 * of a disc, where that is the support; otherwise they are the clusters among the pixels of a first
 * solve. */
bool ogmct_settle_materials(ogmct_context *context, const ogmct_calibration_options *options,
                            const ogmct_validation_input *input, ogmct_penalty *penalty);

#endif
