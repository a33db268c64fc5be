/* An array of which some values are missing. They read as NaN, even among integers. */
#ifndef OGMCT_IO_ARRAYS_MASKED_ARRAY_H
#define OGMCT_IO_ARRAYS_MASKED_ARRAY_H

#include "io/arrays/dataset.h"

/* Takes over the array, on failure too, and borrows the mask, which has a byte for each value in C
 * order. If either is NULL, it returns the array. */
ogmct_dataset *ogmct_masked_array(ogmct_dataset *array, const unsigned char *is_masked,
                                  ogmct_error *error);

#endif
