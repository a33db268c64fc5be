/* Stored numbers that stand for other values, by a straight line that the file records. */
#ifndef OGMCT_IO_ARRAYS_RESCALED_H
#define OGMCT_IO_ARRAYS_RESCALED_H

#include "io/arrays/dataset.h"

/* Reads offset + scale × n for each n of `stored`, which it takes over, on failure too. */
ogmct_dataset *ogmct_rescaled(ogmct_dataset *stored, double scale, double offset,
                              ogmct_error *error);

#endif
