#include "bounds/sdp.h"

#ifndef OGMCT_HAS_DSDP

bool ogmct_can_solve_sdp(ogmct_error *error)
{
    return ogmct_reject(
        error, "this build has no DSDP; install libdsdp-dev and configure with -DOGMCT_DSDP=ON");
}

bool ogmct_solve_sdp(const ogmct_sdp *problem, double *v, ogmct_error *error)
{
    (void)problem, (void)v;
    return ogmct_can_solve_sdp(error);
}

#else

#include "base/memory.h"
#include "base/mutex.h"

#include <dsdp5.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Low, to stay near the central path: with DSDP's own choice, large problems stall early. */
#define POTENTIAL 1.5
#define AIMED_GAP 1e-11
#define ACCEPTED_GAP 1e-6
/* DSDP adds a multiple of the identity to reach a feasible point, and may leave a trace of it. */
#define ACCEPTED_INFEASIBILITY 1e-12

/* DSDP maximises b·v such that C - Σ v_i A_i is positive semidefinite. It borrows their entries. */
typedef struct {
    int *places;
    double *values;
    int count;
} sparse;

bool ogmct_can_solve_sdp(ogmct_error *error)
{
    (void)error;
    return true;
}

static bool keep_nonzeros(const double *dense, size_t size, sparse *matrix, ogmct_error *error)
{
    size_t count = 0;
    for (size_t i = 0; i < size; i++)
        count += dense[i] != 0;
    *matrix = (sparse){ogmct_allocate(count, sizeof(int), error),
                       ogmct_allocate(count, sizeof(double), error), 0};
    if (!matrix->places || !matrix->values)
        return false;
    for (size_t i = 0; i < size; i++)
        if (dense[i] != 0) {
            matrix->places[matrix->count] = (int)i;
            matrix->values[matrix->count++] = dense[i];
        }
    return true;
}

/* C is M(0), and A_i is M(0) - M(e_i). */
static bool take_apart(const ogmct_sdp *problem, double *v, sparse *matrices, ogmct_error *error)
{
    size_t size = ogmct_packed(problem->order, 0);
    double *constant = ogmct_allocate(2 * size, sizeof *constant, error);
    if (!constant)
        return false;
    double *term = constant + size;
    memset(v, 0, problem->variables * sizeof *v);
    problem->fill(problem->context, v, constant);
    bool is_kept = keep_nonzeros(constant, size, matrices, error);
    for (size_t i = 0; is_kept && i < problem->variables; i++) {
        v[i] = 1;
        problem->fill(problem->context, v, term);
        v[i] = 0;
        for (size_t j = 0; j < size; j++)
            term[j] = constant[j] - term[j];
        is_kept = keep_nonzeros(term, size, &matrices[i + 1], error);
    }
    free(constant);
    return is_kept;
}

static bool solve(DSDP solver, const ogmct_sdp *problem, const sparse *matrices, double *v,
                  ogmct_error *error)
{
    int order = (int)problem->order, variables = (int)problem->variables;
    SDPCone cone;
    int code = DSDPCreateSDPCone(solver, 1, &cone) || SDPConeSetBlockSize(cone, 0, order);
    for (int i = 0; i <= variables; i++)
        code = code || SDPConeSetASparseVecMat(cone, 0, i, order, 1, 0, matrices[i].places,
                                               matrices[i].values, matrices[i].count);
    double infeasibility, upper, lower;
    if (code || DSDPSetDualObjective(solver, 1, -1) || DSDPSetGapTolerance(solver, AIMED_GAP) ||
        DSDPSetPotentialParameter(solver, POTENTIAL) || DSDPUseDynamicRho(solver, 0) ||
        DSDPReuseMatrix(solver, 0) || DSDPSetMaxIts(solver, 500) || DSDPSetup(solver) ||
        DSDPSolve(solver) || DSDPGetY(solver, v, variables) || DSDPGetR(solver, &infeasibility) ||
        DSDPGetPPObjective(solver, &upper) || DSDPGetDDObjective(solver, &lower))
        return ogmct_fail(error, "DSDP failed");
    if (infeasibility > ACCEPTED_INFEASIBILITY)
        v[0] = NAN;
    return infeasibility > ACCEPTED_INFEASIBILITY || upper - lower <= ACCEPTED_GAP * fabs(lower) ||
           ogmct_fail(error, "DSDP stopped %.1e short of the optimum",
                      (upper - lower) / fabs(lower));
}

bool ogmct_solve_sdp(const ogmct_sdp *problem, double *v, ogmct_error *error)
{
    sparse *matrices = ogmct_allocate(problem->variables + 1, sizeof *matrices, error);
    bool is_solved = matrices && take_apart(problem, v, matrices, error);
    /* DSDP keeps global tables. */
    ogmct_mutex_lock(OGMCT_MUTEX_DSDP);
    DSDP solver = NULL;
    is_solved =
        is_solved &&
        (DSDPCreate((int)problem->variables, &solver) == 0 || ogmct_fail(error, "DSDP failed")) &&
        solve(solver, problem, matrices, v, error);
    if (solver)
        DSDPDestroy(solver);
    ogmct_mutex_unlock(OGMCT_MUTEX_DSDP);
    for (size_t i = 0; matrices && i <= problem->variables; i++) {
        free(matrices[i].places);
        free(matrices[i].values);
    }
    free(matrices);
    return is_solved;
}

#endif
