/* The cost with a model M of the data term's Hessian, around a point x:
 *
 *     ⟨g, z - x⟩ + 1/2 (z - x)ᵀ M (z - x) + penalty(z),
 *
 * where g is the data term's exact gradient at x. If x minimises the cost, it minimises this too.
 *
 * It is lowered by steps with OGM's momentum, each one walk through memory. M is stiff only for
 * what is smooth, so the detail within each tile takes far longer steps than the tile's mean. */
#ifndef OGMCT_MODEL_SURROGATE_H
#define OGMCT_MODEL_SURROGATE_H

#include "model/cost.h"
#include "optim/rounds.h"

typedef struct ogmct_surrogate ogmct_surrogate;

/* For the penalty as it now is. Borrows the cost and the box's mask. */
ogmct_surrogate *ogmct_surrogate_create(ogmct_cost *cost, ogmct_box box, ogmct_error *error);
void ogmct_surrogate_destroy(ogmct_surrogate *surrogate);
double ogmct_surrogate_bytes(const ogmct_geometry *geometry);

/* An estimate of the data term's part of L, with a margin. It may be too low for a smaller image.
 */
enum { OGMCT_LEAST_ESTIMATED_SIZE = 16 };
double ogmct_surrogate_lipschitz(const ogmct_surrogate *surrogate);

/* Of `fast`, in an iteration. With few views a round is cheap, and more of them are needed. */
size_t ogmct_rounds_for(const ogmct_geometry *geometry);

/* The cost, with this as its source of proposals. */
ogmct_split_objective ogmct_surrogate_objective(ogmct_surrogate *surrogate);

#endif
