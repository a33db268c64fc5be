#include "base/least_squares.h"

#include <stdbool.h>

void ogmct_add_equation(ogmct_small_system *system, const double *factors, double value)
{
    for (size_t i = 0; i < system->count; i++) {
        for (size_t j = 0; j < system->count; j++)
            system->matrix[i][j] += factors[i] * factors[j];
        system->right[i] += factors[i] * value;
    }
    system->equations++;
    system->squares += value * value;
}

/* Goodnight's sweep: after all of them, the matrix is its own inverse. */
static void sweep(ogmct_small_system *system, size_t k)
{
    double pivot = system->matrix[k][k];
    system->matrix[k][k] = 1;
    for (size_t j = 0; j < system->count; j++)
        system->matrix[k][j] /= pivot;
    system->right[k] /= pivot;
    for (size_t i = 0; i < system->count; i++) {
        double factor = i == k ? 0 : system->matrix[i][k];
        system->matrix[i][k] -= factor;
        for (size_t j = 0; j < system->count; j++)
            system->matrix[i][j] -= factor * system->matrix[k][j];
        system->right[i] -= factor * system->right[k];
    }
}

ogmct_small_solution ogmct_solve_small(const ogmct_small_system *system)
{
    ogmct_small_system swept = *system;
    bool is_free[OGMCT_MOST_UNKNOWNS];
    for (size_t k = 0; k < system->count; k++) {
        is_free[k] = swept.matrix[k][k] > 1e-9 * system->matrix[k][k];
        if (is_free[k])
            sweep(&swept, k);
    }
    ogmct_small_solution solution = {.residual = system->squares};
    for (size_t k = 0; k < system->count; k++) {
        solution.values[k] = is_free[k] ? swept.right[k] : 0;
        solution.stiffness[k] = is_free[k] ? 1 / swept.matrix[k][k] : 0;
        solution.residual -= solution.values[k] * system->right[k];
    }
    solution.residual = solution.residual > 0 ? solution.residual : 0;
    return solution;
}

double ogmct_explained_part(const ogmct_small_system *system, const ogmct_small_solution *solution)
{
    return 1 - solution->residual /
                   (system->squares - system->right[0] * system->right[0] / system->equations);
}
