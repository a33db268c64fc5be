/* Minimises the cost with one method, having first prepared what that method needs: L, a
 * preconditioner, or subsets of the views. */
#ifndef OGMCT_SOLVE_SOLVE_H
#define OGMCT_SOLVE_SOLVE_H

#include "problem/problem.h"
#include "solve/method_list.h"

/* `entry`'s plan has its observer. The image is the start, and becomes the result. */
bool ogmct_run_solver(ogmct_task *task, ogmct_setup *setup, const ogmct_entry *entry, float *image,
                      ogmct_outcome *outcome);

/* Bounds the data term's part of L to within 1%, unless that has been done. */
bool ogmct_bound_lipschitz(ogmct_task *task, ogmct_setup *setup);

#endif
