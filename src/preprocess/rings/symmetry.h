/* An object that is round about the axis casts the same shadow on both sides of it, and a
 * detector's offsets do not. So the odd part of a profile measures the offsets, and an even part
 * that is clearly stronger is the object's. */
#ifndef OGMCT_PREPROCESS_RINGS_SYMMETRY_H
#define OGMCT_PREPROCESS_RINGS_SYMMETRY_H

#include <stddef.h>

/* Fine detail along the detector, with a mean of about 0. */
typedef struct {
    const double *values;
    size_t columns;
    double center;          /* the object's middle is sought within two columns of it */
    double blur;            /* the deviation by which both sides are smoothed: 0.7 to 1.3 columns */
    double least_deviation; /* of values that are not the object's */
    double price;           /* more evidence that is asked for, as a log likelihood ratio */
} ogmct_profile;

/* Each has a value for each column. */
typedef struct {
    double *even;  /* the object's part */
    double *spare; /* working memory */
    float *gains;  /* from 0 to 1: the object's share of what is even there; 0 unless it is clear */
} ogmct_even_part;

void ogmct_find_even_part(ogmct_profile profile, ogmct_even_part found);

#endif
