#include "base/banded.h"

#include "base/memory.h"

#include <string.h>

static size_t reach_at(const ogmct_banded *matrix, size_t i)
{
    return ogmct_min_size(matrix->reach, matrix->size - 1 - i);
}

void ogmct_banded_factor(const ogmct_banded *matrix)
{
    for (size_t i = 0; i < matrix->size; i++) {
        double *row = ogmct_banded_row(matrix, i);
        for (size_t k = 1, reach = reach_at(matrix, i); k <= reach; k++) {
            double factor = row[k] / row[0], *later = ogmct_banded_row(matrix, i + k);
            for (size_t j = k; j <= reach; j++)
                later[j - k] -= factor * row[j];
            row[k] = factor;
        }
    }
}

void ogmct_banded_solve(const ogmct_banded *factors, double *x)
{
    for (size_t i = 0; i < factors->size; i++) {
        const double *row = ogmct_banded_row(factors, i);
        double here = x[i];
        for (size_t k = reach_at(factors, i); k > 0; k--)
            x[i + k] -= row[k] * here;
        x[i] = here / row[0];
    }
    for (size_t i = factors->size; i-- > 0;) {
        const double *row = ogmct_banded_row(factors, i);
        double rest = x[i];
        for (size_t k = reach_at(factors, i); k > 0; k--)
            rest -= row[k] * x[i + k];
        x[i] = rest;
    }
}

/* U times the inverse is lower triangular, with 1 / D on its diagonal. That gives each row of the
 * inverse from the later ones. */
void ogmct_banded_invert(const ogmct_banded *factors, const ogmct_banded *inverse)
{
    for (size_t i = factors->size; i-- > 0;) {
        const double *row = ogmct_banded_row(factors, i);
        double *found = ogmct_banded_row(inverse, i);
        size_t reach = reach_at(factors, i), width = reach_at(inverse, i);
        memset(found, 0, (inverse->reach + 1) * sizeof *found);
        for (size_t k = 1; k <= reach; k++) {
            const double *later = ogmct_banded_row(inverse, i + k);
            for (size_t j = 1; j < k; j++)
                found[j] -= row[k] * ogmct_banded_row(inverse, i + j)[k - j];
#pragma omp simd
            for (size_t j = k; j <= width; j++)
                found[j] -= row[k] * later[j - k];
        }
        found[0] = 1 / row[0];
        for (size_t k = 1; k <= reach; k++)
            found[0] -= row[k] * found[k];
    }
}
