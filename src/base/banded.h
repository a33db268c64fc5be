/* Symmetric matrices that are 0 far from the diagonal. */
#ifndef OGMCT_BASE_BANDED_H
#define OGMCT_BASE_BANDED_H

#include <stddef.h>

typedef struct {
    size_t size, reach;
    double *values; /* size × (reach + 1): each row, from the diagonal on */
} ogmct_banded;

/* Its entry k is the matrix's (i, i + k). Those beyond the last column are 0. */
static inline double *ogmct_banded_row(const ogmct_banded *matrix, size_t i)
{
    return matrix->values + i * (matrix->reach + 1);
}

/* i and j are within the reach of each other. */
static inline double ogmct_banded_at(const ogmct_banded *matrix, size_t i, size_t j)
{
    return i < j ? ogmct_banded_row(matrix, i)[j - i] : ogmct_banded_row(matrix, j)[i - j];
}

/* Replaces a positive definite matrix by its factors Uᵀ D U, with D in place of U's ones. */
void ogmct_banded_factor(const ogmct_banded *matrix);

/* Replaces x by the matrix's inverse times x. */
void ogmct_banded_solve(const ogmct_banded *factors, double *x);

/* Overwrites a band of at least the same reach with that part of the inverse. */
void ogmct_banded_invert(const ogmct_banded *factors, const ogmct_banded *inverse);

#endif
