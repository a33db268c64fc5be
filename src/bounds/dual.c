#include "bounds/dual.h"

#include "base/memory.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The terms of the matrix that do not depend on h. */
static void fill_common_terms(size_t n, const ogmct_dual_point *point, double *matrix)
{
    memset(matrix, 0, ogmct_packed(n + 2, 0) * sizeof *matrix);
    for (size_t i = 1; i <= n; i++) {
        matrix[ogmct_packed(i - 1, i - 1)] += point->lambda[i] / 2;
        matrix[ogmct_packed(i, i)] += point->lambda[i] / 2;
        matrix[ogmct_packed(i, i - 1)] -= point->lambda[i] / 2;
    }
    for (size_t i = 0; i <= n; i++) {
        matrix[ogmct_packed(i, i)] += point->tau[i] / 2;
        matrix[ogmct_packed(n + 1, i)] = point->tau[i] / 2;
    }
    matrix[ogmct_packed(n + 1, n + 1)] = point->gamma / 2;
}

void ogmct_dual_matrix(const ogmct_coefficients *h, const ogmct_dual_point *point, double *matrix)
{
    fill_common_terms(h->n, point, matrix);
    for (size_t k = 0; k < h->n; k++) {
        double column_sum = 0;
        for (size_t i = k + 1; i <= h->n; i++) {
            double h_ik = ogmct_coefficient_row(h, i)[k];
            column_sum += h_ik;
            matrix[ogmct_packed(i, k)] +=
                (point->lambda[i] * h_ik + point->tau[i] * column_sum) / 2;
        }
    }
}

/* Both problems as one semidefinite program. Its variables are γ in units of `scale`, then λ and,
 * for (RD), r. The equations of Λ give τ, and τ ≥ 0 makes up the rest of the matrix's diagonal. */
typedef struct {
    size_t n;
    const ogmct_coefficients *h; /* NULL for (RD) */
    double scale;
} program;

typedef struct {
    double tau[OGMCT_LARGEST_DUAL_N + 1];
    ogmct_dual_point point;
    ogmct_coefficients r;
} unknowns;

static void read_unknowns(const program *dual, const double *v, unknowns *found)
{
    size_t n = dual->n;
    for (size_t i = 0; i <= n; i++)
        found->tau[i] = (i < n ? v[i + 1] : 1) - (i > 0 ? v[i] : 0);
    found->point = (ogmct_dual_point){v, found->tau, v[0] * dual->scale};
    found->r = (ogmct_coefficients){n, (double *)v + n + 1};
}

static void fill(const void *context, const double *v, double *matrix)
{
    const program *dual = context;
    size_t n = dual->n;
    unknowns at = {0};
    read_unknowns(dual, v, &at);
    memset(matrix, 0, ogmct_packed(2 * n + 3, 0) * sizeof *matrix);
    if (dual->h)
        ogmct_dual_matrix(dual->h, &at.point, matrix);
    else
        fill_common_terms(n, &at.point, matrix);
    for (size_t i = 1; !dual->h && i <= n; i++)
        for (size_t k = 0; k < i; k++)
            matrix[ogmct_packed(i, k)] += ogmct_coefficient_row(&at.r, i)[k] / 2;
    for (size_t i = 0; i <= n; i++)
        matrix[ogmct_packed(n + 2 + i, n + 2 + i)] = at.tau[i];
}

/* Returns the variables, for the caller to free; or NULL. */
static double *solve(const program *dual, double *bound, ogmct_error *error)
{
    size_t n = dual->n, largest = dual->h ? OGMCT_LARGEST_DUAL_N : OGMCT_LARGEST_OPTIMIZED_N;
    if (n > largest) {
        ogmct_error_set(error, true, "N is %zu, but (%s) is solved only up to N = %zu", n,
                        dual->h ? "D" : "RD", largest);
        return NULL;
    }
    ogmct_sdp problem = {1 + n + (dual->h ? 0 : n * (n + 1) / 2), 2 * n + 3, dual, fill};
    double *v = ogmct_allocate(problem.variables, sizeof *v, error);
    if (!v || !ogmct_solve_sdp(&problem, v, error)) {
        free(v);
        return NULL;
    }
    *bound = isnan(v[0]) ? INFINITY : v[0] * dual->scale / 2;
    return v;
}

bool ogmct_dual_bound(const ogmct_coefficients *h, double *bound, ogmct_error *error)
{
    double *v = solve(&(program){h->n, h, 1 / (double)(h->n * h->n)}, bound, error);
    free(v);
    return v != NULL;
}

/* Inverts r_{i,k} = λ_i h_{i,k} + τ_i Σ_{k<j≤i} h_{j,k}. */
static void recover(const unknowns *at, ogmct_coefficients *h)
{
    for (size_t k = 0; k < h->n; k++) {
        double column_sum = 0;
        for (size_t i = k + 1; i <= h->n; i++) {
            double total = at->point.lambda[i] + at->tau[i];
            double rest = ogmct_coefficient_row(&at->r, i)[k] - at->tau[i] * column_sum;
            column_sum += ogmct_coefficient_row(h, i)[k] = total != 0 ? rest / total : 0;
        }
    }
}

bool ogmct_optimize_coefficients(size_t n, ogmct_coefficients *h, double *bound, ogmct_error *error)
{
    *h = (ogmct_coefficients){0};
    program dual = {n, NULL, 1 / (double)(n * n)};
    double *v = solve(&dual, bound, error);
    bool is_solved = v && ogmct_coefficients_create(n, h, error);
    if (is_solved) {
        unknowns at = {0};
        read_unknowns(&dual, v, &at);
        recover(&at, h);
    }
    free(v);
    return is_solved;
}
