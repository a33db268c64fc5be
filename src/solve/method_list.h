/* The methods that a run is to carry out, each with its plan. */
#ifndef OGMCT_SOLVE_METHOD_LIST_H
#define OGMCT_SOLVE_METHOD_LIST_H

#include "base/context.h"
#include "base/phrase.h"
#include "optim/minimize.h"

enum { OGMCT_MOST_METHODS = 16 };

/* In the order of solver.preconditioner's words. */
typedef enum { OGMCT_PLAIN_STEPS, OGMCT_DIAGONAL_STEPS, OGMCT_FFT_STEPS } ogmct_preconditioning;

/* Where step coefficients come from: a file, else a recipe. */
typedef struct {
    bool is_given;
    const char *path;
    ogmct_recipe recipe;
    ogmct_heavy_ball heavy_ball;
} ogmct_coefficient_options;

typedef struct {
    ogmct_phrase names[OGMCT_MOST_METHODS];
    size_t count;
    size_t iterations;
    double tolerance; /* NaN for each method's own */
    ogmct_restart restart;
    ogmct_preconditioning preconditioning;
    ogmct_coefficient_options coefficients;
    double low, high;    /* bounds on the image; may be infinite */
    const double *betas; /* borrowed; with none, the calibration's serves */
    size_t beta_count;
} ogmct_solver_options;

typedef struct {
    ogmct_phrase name;
    bool is_fast, is_direct;
    ogmct_plan plan; /* those two have no method in it */
    ogmct_preconditioning preconditioning;
    bool stops_at_noise; /* as well as at its tolerance */
    bool is_last;        /* so that it may spoil the FBP */
} ogmct_listed_method;

/* A method with one β. A sweep has several for each method. */
typedef struct {
    const ogmct_listed_method *method;
    ogmct_phrase label; /* names its files */
    double beta;        /* NaN for the calibration's */
    bool is_swept;
    bool is_warm; /* it starts from the image of the solve before */
} ogmct_solve;

typedef struct {
    ogmct_listed_method methods[OGMCT_MOST_METHODS];
    size_t count;
    ogmct_solve *solves;
    size_t solve_count;
    ogmct_coefficients h;
    bool needs_lipschitz;
    bool iterates;  /* at all */
    bool converges; /* every method that iterates goes on to a tolerance */
} ogmct_method_list;

/* On failure too, `list` is to be released; it must not move until then. */
bool ogmct_list_methods(ogmct_context *context, const ogmct_solver_options *options,
                        ogmct_method_list *list);
void ogmct_method_list_release(ogmct_method_list *list);

/* Whether the method steps by 1 / L, rather than by a preconditioner or a surrogate. */
static inline bool ogmct_steps_by_lipschitz(const ogmct_listed_method *method)
{
    return method->plan.method && method->preconditioning == OGMCT_PLAIN_STEPS;
}

/* Reads the file, or generates `n` rows. The caller frees the values, on failure too. */
bool ogmct_load_coefficients(const ogmct_coefficient_options *options, size_t n,
                             ogmct_coefficients *h, ogmct_error *error);

#endif
