#include "base/least_squares.h"

#include <string.h>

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
static void sweep(size_t count, size_t stride, double *matrix, double *right, size_t k)
{
    double *own = matrix + k * stride, pivot = own[k];
    own[k] = 1;
    for (size_t j = 0; j < count; j++)
        own[j] /= pivot;
    right[k] /= pivot;
    for (size_t i = 0; i < count; i++) {
        double *row = matrix + i * stride, factor = i == k ? 0 : row[k];
        row[k] -= factor;
        for (size_t j = 0; j < count; j++)
            row[j] -= factor * own[j];
        right[i] -= factor * right[k];
    }
}

void ogmct_solve_normal(size_t count, size_t stride, double *matrix, double *right,
                        double *stiffness)
{
    for (size_t k = 0; k < count; k++)
        stiffness[k] = matrix[k * stride + k];
    for (size_t k = 0; k < count; k++)
        if (matrix[k * stride + k] > 1e-9 * stiffness[k])
            sweep(count, stride, matrix, right, k);
        else
            stiffness[k] = 0;
    for (size_t k = 0; k < count; k++) {
        right[k] = stiffness[k] != 0 ? right[k] : 0;
        stiffness[k] = stiffness[k] != 0 ? 1 / matrix[k * stride + k] : 0;
    }
}

ogmct_small_solution ogmct_solve_small(const ogmct_small_system *system)
{
    double matrix[OGMCT_MOST_UNKNOWNS * OGMCT_MOST_UNKNOWNS];
    ogmct_small_solution solution = {.residual = system->squares};
    memcpy(matrix, system->matrix, sizeof matrix);
    memcpy(solution.values, system->right, sizeof solution.values);
    ogmct_solve_normal(system->count, OGMCT_MOST_UNKNOWNS, matrix, solution.values,
                       solution.stiffness);
    for (size_t k = 0; k < system->count; k++)
        solution.residual -= solution.values[k] * system->right[k];
    solution.residual = solution.residual > 0 ? solution.residual : 0;
    return solution;
}

double ogmct_explained_part(const ogmct_small_system *system, const ogmct_small_solution *solution)
{
    return 1 - solution->residual /
                   (system->squares - system->right[0] * system->right[0] / system->equations);
}
