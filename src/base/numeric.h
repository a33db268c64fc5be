/* Small numeric helpers. Unlike fmin and fmax, these compile to single vector instructions. */
#ifndef OGMCT_BASE_NUMERIC_H
#define OGMCT_BASE_NUMERIC_H

/* Also for __GLIBC__, which only a header of the C library defines. */
#include <math.h>

#define OGMCT_PI 3.14159265358979323846
#define OGMCT_DEGREE (OGMCT_PI / 180)
#define OGMCT_COUNT(array) (sizeof(array) / sizeof((array)[0]))

/* Compiles a function that loops over arrays for each width of vector; the loader picks one. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
#define OGMCT_CLONED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define OGMCT_CLONED
#endif

/* The same, where the wider forms also fuse products and sums, if the file's flags let them. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define OGMCT_CLONED_WITH_FMA                                                                      \
    __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#else
#define OGMCT_CLONED_WITH_FMA OGMCT_CLONED
#endif

/* Both return b if either is NaN. */
static inline double ogmct_min(double a, double b)
{
    return a < b ? a : b;
}

static inline double ogmct_max(double a, double b)
{
    return a > b ? a : b;
}

/* NaN becomes `low`. */
static inline double ogmct_clamp(double value, double low, double high)
{
    return ogmct_min(ogmct_max(value, low), high);
}

/* For qsort. */
static inline int ogmct_compare_doubles(const void *a, const void *b)
{
    double left = *(const double *)a, right = *(const double *)b;
    return (left > right) - (left < right);
}

#endif
