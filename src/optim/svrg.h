/* `fast` for a cone, and for a function of the caller's: POGM on variance-reduced gradients of
 * parts of f, with a step for each entry, and restart.
 *
 * An iteration is some tens of such steps, then an exact evaluation. That is the next iteration's
 * anchor, and shows whether the cost fell. If it did not, the iteration is taken back in part or
 * whole, the momentum is dropped, and the steps are shortened. So the cost never rises. */
#ifndef OGMCT_OPTIM_SVRG_H
#define OGMCT_OPTIM_SVRG_H

#include "optim/minimize.h"

/* An iteration is as many sweeps over the parts as give at least this many steps. */
enum { OGMCT_SVRG_LEAST_STEPS = 40 };

/* As ogmct_minimize, but of the plan's method and L it needs only the box. The objective has parts,
 * and diag(1 / lengths) is at least its Hessian. An entry that is not free has a length of 0. */
bool ogmct_minimize_svrg(const ogmct_objective *objective, const ogmct_plan *plan,
                         const float *lengths, float *x, ogmct_outcome *outcome,
                         ogmct_error *error);

#endif
