/* The reconstruction's cost, f(x) = 1/2 Σ w ([Ax] - y)² + penalty(x). */
#ifndef OGMCT_MODEL_COST_H
#define OGMCT_MODEL_COST_H

#include "model/penalty.h"
#include "optim/objective.h"
#include "projector/projector.h"

/* Everything in it is borrowed. */
typedef struct {
    ogmct_projector *projector;
    const float *data;    /* y, finite */
    const float *weights; /* w, finite and not negative */
    ogmct_penalty penalty;
    const unsigned char *is_free; /* for each pixel; NULL if all within the geometry's mask are */
} ogmct_problem;

typedef struct {
    double data, penalty;
} ogmct_cost_parts;

typedef struct ogmct_cost ogmct_cost;

/* Borrows the problem, whose penalty may change between minimisations. */
ogmct_cost *ogmct_cost_create(const ogmct_problem *problem, ogmct_error *error);
void ogmct_cost_destroy(ogmct_cost *cost);

/* f for images that are 0 outside the mask, where its gradient is 0 too. An evaluation takes one A
 * and one Aᵀ, and a mix takes none. */
ogmct_objective ogmct_cost_objective(ogmct_cost *cost);

const ogmct_problem *ogmct_cost_problem(const ogmct_cost *cost);

/* The two halves of an evaluation. The first overwrites `weighted` with W(Ax - y) and `gradient`
 * with the data term's; the second adds the penalty's, and returns f. */
void ogmct_cost_evaluate_data(ogmct_cost *cost, const float *x, float *weighted, float *gradient);
double ogmct_cost_add_penalty(ogmct_cost *cost, const float *x, float *gradient);

/* At the point evaluated last. */
ogmct_cost_parts ogmct_cost_last_parts(const ogmct_cost *cost);

/* product = AᵀWA v, on the free pixels alone. v is 0 on the others, and may be `product`. */
void ogmct_cost_data_hessian(ogmct_cost *cost, const float *v, float *product);

#endif
