/* An object that is round about the axis casts the same shadow on both sides of it, and a
 * detector's offsets do not. So the odd part of a profile measures the offsets, and an even part
 * that is clearly stronger is the object's. */
#ifndef OGMCT_PREPROCESS_RINGS_SYMMETRY_H
#define OGMCT_PREPROCESS_RINGS_SYMMETRY_H

#include <stddef.h>

/* The fourth difference over steps of two columns, scaled so that white noise keeps its variance.
 * It passes waves of 3 to 8 columns, and not the bend of a wide shadow. */
double ogmct_detail_at(const double *values, size_t columns, size_t column);

/* A mean over the views. */
typedef struct {
    const double *whole;
    const double *doubtful; /* its fine part that may be offsets, with a mean of about 0 */
    size_t columns;
    double center;          /* the object's middle is sought within two columns of it */
    double least_deviation; /* of values that are not the object's */
    double price;           /* more evidence that is asked for, as a log likelihood ratio */
    /* Factors that make the doubtful part's noise alike in all columns, for the test; or NULL. */
    const double *whitening;
} ogmct_profile;

/* Of white noise's variance, what the even part and the odd part each have. */
#define OGMCT_EVEN_VARIANCE 0.265

/* Each has a value for each column. */
typedef struct {
    double *even;         /* of the doubtful part, blurred by a deviation of 0.7 columns */
    double *odd, *tested; /* working memory */
    float *gains; /* from 0 to 1: the object's share of what is even there; 0 unless it is clear */
} ogmct_even_part;

/* Layers in the rest of the profile count as evidence too. Returns the deviation of white values
 * that would have as large an odd part, about the middle where that is least. */
double ogmct_find_even_part(ogmct_profile profile, ogmct_even_part found);

#endif
