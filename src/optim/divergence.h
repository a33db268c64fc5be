/* For a function whose L is only somebody's word: tells when the steps were too long.
 *
 * A cost that rises proves nothing, since that of OGM or heavy-ball often does. But two gradients
 * that differ by more than L times the distance between their points prove that L is too small. */
#ifndef OGMCT_OPTIM_DIVERGENCE_H
#define OGMCT_OPTIM_DIVERGENCE_H

#include "optim/minimize.h"

/* As ogmct_minimize_svrg or, if `steps` is NULL, as ogmct_minimize, to the same bits. It rejects a
 * run that has ended above its start through too long steps. If it ended lower, but its last steps
 * were too long, `caveat` gets a warning; otherwise "". The objective has no team and no
 * `evaluate_both`, its estimates are exact, and the plan has no preconditioner and no `restore`. */
bool ogmct_minimize_watched(const ogmct_objective *objective, const ogmct_plan *plan,
                            const float *steps, float *x, ogmct_outcome *outcome,
                            ogmct_error *caveat, ogmct_error *error);

#endif
