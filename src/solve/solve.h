/* The fourth step: one problem in memory, one method, one image. */
#ifndef OGMCT_SOLVE_SOLVE_H
#define OGMCT_SOLVE_SOLVE_H

#include "problem/problem.h"
#include "solve/method_list.h"

/* Puts the method's start into the problem's image. One that iterates spoils it, so any but the
 * last gets a copy of the FBP. */
bool ogmct_start_method(ogmct_problem *problem, const ogmct_listed_method *method,
                        ogmct_error *error);

/* Prepares what the method needs (L, a preconditioner, a surrogate or subsets), and takes the
 * problem's image to the result. `plan` is the method's, with any observer added. */
bool ogmct_solve_problem(ogmct_context *context, ogmct_problem *problem, const ogmct_solve *solve,
                         ogmct_plan plan, ogmct_outcome *outcome);

/* Takes the FBP a few rounds of `fast` towards the minimiser, in place. */
bool ogmct_solve_draft(ogmct_problem *problem, ogmct_error *error);

/* Bounds the data term's part of L to within 1%, unless that has been done. */
bool ogmct_bound_lipschitz(ogmct_context *context, ogmct_problem *problem);

/* How many images a method holds at once, the FBP included, and how many of them are its state. */
size_t ogmct_held_images(const ogmct_listed_method *method);
size_t ogmct_saved_images(const ogmct_listed_method *method, bool is_circle);

/* The most memory that the methods take, those images included. */
double ogmct_solve_bytes(const ogmct_method_list *list, const ogmct_geometry *geometry);

#endif
