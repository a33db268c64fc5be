/* Checked sizes and aligned arrays. Everything allocated here is released with free(). */
#ifndef OGMCT_BASE_MEMORY_H
#define OGMCT_BASE_MEMORY_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

/* a × b, or SIZE_MAX on overflow. No allocation of SIZE_MAX succeeds, so products can nest. */
size_t ogmct_product(size_t a, size_t b);

/* `count` zeroed elements on a cache-line boundary, or NULL. */
void *ogmct_allocate(size_t count, size_t element_size, ogmct_error *error);

/* The same with malloc's alignment, but its pages take no memory until they are touched. */
void *ogmct_allocate_lazily(size_t count, size_t element_size, ogmct_error *error);

/* Makes room for element `count` of a growing array and returns the array. On failure it returns
 * NULL and `array` stays valid. */
void *ogmct_grow(void *array, size_t count, size_t element_size, ogmct_error *error);

/* A new string, or NULL. */
char *ogmct_format(ogmct_error *error, const char *format, ...) OGMCT_PRINTF(2, 3);

static inline size_t ogmct_min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* How many pieces of `piece` elements it takes to cover `count`. */
static inline size_t ogmct_pieces(size_t count, size_t piece)
{
    return count / piece + (count % piece != 0);
}

/* Asks for a value that will soon be wanted. It may lie outside the array. */
static inline __attribute__((always_inline)) void ogmct_prefetch(const float *values,
                                                                 ptrdiff_t index)
{
    uintptr_t address = (uintptr_t)values + (uintptr_t)index * sizeof *values;
    __builtin_prefetch((const void *)address); /* NOLINT(performance-no-int-to-ptr) */
}

/* memcpy and memset on all threads. */
void ogmct_copy_floats(float *to, const float *from, size_t count);
void ogmct_clear_floats(float *values, size_t count);

#endif
