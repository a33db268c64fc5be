/* All that the cost does to arrays besides projecting them, as a table for the CPU and one for a
 * device. What a step returns is this process's part of a sum. */
#ifndef OGMCT_MODEL_COST_STEPS_H
#define OGMCT_MODEL_COST_STEPS_H

#include "model/terms.h"
#include "optim/objective.h"

/* Over the rays that a slab counts as its own, and over the others. */
typedef struct {
    double own, others;
} ogmct_shares;

/* values = scale × W (values - data) - anchor, on the compact sinograms of one subset. The data and
 * the anchor have all views, and either may be NULL. */
typedef struct {
    const ogmct_view_subsets *subsets;
    size_t subset;
    float scale;
    const float *data, *anchor;
} ogmct_weighing;

typedef struct {
    /* Turns a projection into the weighted residual, and returns the data term. */
    ogmct_shares (*weigh_residual)(const ogmct_terms *terms, float *at_x);
    void (*weigh)(const ogmct_terms *terms, ogmct_weighing how, float *values);
    /* Weighted residuals mix as the points do. The first takes the old points' part, before the new
     * x takes the old one's place. The second returns the data term at y. */
    void (*begin_mix)(const ogmct_terms *terms, ogmct_mix mix, const float *at_x, float *at_y);
    ogmct_shares (*finish_mix)(const ogmct_terms *terms, ogmct_mix mix, const float *at_x,
                               float *at_y);
    void (*copy_sinograms)(const ogmct_terms *terms, float *to, const float *from);

    /* As in penalty.h. */
    double (*penalize)(const ogmct_terms *terms, const ogmct_neighbourhood *around,
                       ogmct_range slices, float *gradient);
    double (*penalize_below)(const ogmct_terms *terms, const ogmct_neighbourhood *around);
    /* gradient = anchor + scale × gradient + the penalty's, to about 3e-5 of that. */
    void (*finish_estimate)(const ogmct_terms *terms, const ogmct_neighbourhood *around,
                            const float *anchor, float scale, float *gradient);
    /* On images, entry by entry. */
    void (*keep_largest)(const ogmct_terms *terms, float *largest, const float *values);
    void (*multiply)(const ogmct_terms *terms, const float *a, const float *b, float *product);
} ogmct_cost_steps;

extern const ogmct_cost_steps ogmct_host_cost_steps, ogmct_device_cost_steps;

static inline const ogmct_cost_steps *ogmct_cost_steps_for(const ogmct_terms *terms)
{
    return ogmct_device_of(terms) ? &ogmct_device_cost_steps : &ogmct_host_cost_steps;
}

#endif
