/* The strength and the blend of the filters, chosen by cross-validation. Each trial is one solve,
 * judged by how well it predicts the held-out views. */
#ifndef OGMCT_ESTIMATE_STRENGTH_PARAMETER_SEARCH_H
#define OGMCT_ESTIMATE_STRENGTH_PARAMETER_SEARCH_H

#include "base/context.h"
#include "estimate/strength/cross_validation.h"

/* The penalty's β and blend are the first guess. The blend is changed only if it `is_open`. */
bool ogmct_cross_validate_filters(ogmct_context *context, const ogmct_validation_input *input,
                                  bool is_open, ogmct_penalty *penalty);
double ogmct_cross_validation_bytes(const ogmct_geometry *geometry, ogmct_fbp_options fbp);

#endif
