/* A small matrix, applied to long rows of values. */
#ifndef OGMCT_OPERATORS_KERNELS_MATRIX_H
#define OGMCT_OPERATORS_KERNELS_MATRIX_H

#include <stdbool.h>
#include <stddef.h>

/* The most values of a row, and the most rows of the input, in one call. */
enum { OGMCT_PRODUCT_LENGTH = 1024, OGMCT_PRODUCT_DEPTH = 64 };

/* Output row i is Σ factors[i × output_step + k × input_step] × input row k. The sum runs in the
 * order of k, so it does not matter how the rows are shared among calls. Strides are in floats. */
typedef struct {
    const float *factors;
    size_t output_step, input_step;
    const float *from;
    size_t inputs, from_stride;
    float *to;
    size_t outputs, to_stride;
    size_t length;
    bool adds;   /* to what the output holds */
    float *room; /* for the most values of the most rows, on a cache line */
} ogmct_matrix_product;

typedef void ogmct_matrix_operation(const ogmct_matrix_product *product);

#endif
