/* Several stacks of one shape, read as one. */
#ifndef OGMCT_IO_ARRAYS_JOINED_H
#define OGMCT_IO_ARRAYS_JOINED_H

#include "io/arrays/dataset.h"

/* The frames of `first`, and then those of `next`, which have the same size. Takes over both, on
 * failure too; `next` may be NULL, after an error. */
ogmct_dataset *ogmct_joined(ogmct_dataset *first, ogmct_dataset *next, ogmct_error *error);

#endif
