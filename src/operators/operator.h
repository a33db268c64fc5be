/* What an implementation of A and Aᵀ provides. projector.h has the contract of the arrays, and
 * picks the table. */
#ifndef OGMCT_OPERATORS_OPERATOR_H
#define OGMCT_OPERATORS_OPERATOR_H

#include "operators/processor.h"
#include "operators/subset_order.h"

typedef struct {
    /* About how much memory one takes. */
    double (*bytes)(const ogmct_geometry *geometry, size_t subsets);
    /* Borrows all three; returns NULL on failure. */
    void *(*create)(const ogmct_geometry *geometry, const ogmct_view_subsets *subsets,
                    const ogmct_processor *processor, ogmct_error *error);
    void (*destroy)(void *state); /* takes NULL too */
    /* Each overwrites all of its output. */
    void (*project)(void *state, size_t subset, const float *image, float *sinograms);
    void (*back_project)(void *state, size_t subset, bool for_fbp, const float *sinograms,
                         float *image);
} ogmct_operator;

#endif
