/* The reconstruction's cost, f(x) = 1/2 Σ w ([Ax] - y)² + penalty(x). */
#ifndef OGMCT_MODEL_COST_H
#define OGMCT_MODEL_COST_H

#include "model/cost_steps.h"

typedef struct {
    double data, penalty;
} ogmct_cost_parts;

typedef struct ogmct_cost ogmct_cost;

/* Borrows the terms, whose penalty may change between minimisations. */
ogmct_cost *ogmct_cost_create(const ogmct_terms *terms, ogmct_error *error);
void ogmct_cost_destroy(ogmct_cost *cost);

/* Between these two, a device keeps the cost's arrays and that image, if any; see device.h. The
 * second fetches the image, and forgets the x evaluated last. */
void ogmct_cost_enter_device(ogmct_cost *cost, float *image);
void ogmct_cost_leave_device(ogmct_cost *cost, float *image);

/* For its images. */
const ogmct_steps *ogmct_cost_image_steps(const ogmct_cost *cost);

/* Takes one more set of sinograms, with which objectives made from then on can mix. */
bool ogmct_cost_allow_mixing(ogmct_cost *cost, ogmct_error *error);

/* f for images that are 0 outside the mask, where its gradient is 0 too. An evaluation takes one A
 * and one Aᵀ, and a mix takes none. */
ogmct_objective ogmct_cost_objective(ogmct_cost *cost);

const ogmct_terms *ogmct_cost_terms(const ogmct_cost *cost);

/* The two halves of an evaluation. The first returns the data term, and overwrites `gradient` with
 * its gradient. The second takes both, for the same x or one nearby, adds the penalty's, and
 * returns f. */
double ogmct_cost_evaluate_data(ogmct_cost *cost, const float *x, float *gradient);
double ogmct_cost_add_penalty(ogmct_cost *cost, const float *x, double data, float *gradient);

/* The slab's own share, or the whole team's, at the x and the y that were evaluated last. */
ogmct_cost_parts ogmct_cost_parts_at_x(const ogmct_cost *cost);
ogmct_cost_parts ogmct_cost_parts_at_y(const ogmct_cost *cost);

/* For estimates of the gradient: W(Ax - y) at the x evaluated last, and the slab's border. */
const float *ogmct_cost_residual(const ogmct_cost *cost);
ogmct_exchange *ogmct_cost_exchange(ogmct_cost *cost);

/* Returns W(y - Ax) in the cost's own sinograms, which the caller may spoil. It forgets the x
 * evaluated last. */
float *ogmct_cost_weigh_residual(ogmct_cost *cost, const float *x);

/* The image with the slices next to it. A team's members trade those here. */
ogmct_neighbourhood ogmct_cost_surround(ogmct_cost *cost, const float *image);

/* product = AᵀWA v, on the free pixels alone. v is 0 on the others, and may be `product`. It
 * forgets the x evaluated last. */
void ogmct_cost_data_hessian(ogmct_cost *cost, const float *v, float *product);

#endif
