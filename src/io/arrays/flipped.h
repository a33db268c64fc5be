/* A stack read backwards along some of its axes. */
#ifndef OGMCT_IO_ARRAYS_FLIPPED_H
#define OGMCT_IO_ARRAYS_FLIPPED_H

#include "io/arrays/dataset.h"

typedef struct {
    bool frames, rows, columns;
} ogmct_flips;

/* Takes the stack over, on failure too. NULL stays NULL. */
ogmct_dataset *ogmct_flipped(ogmct_dataset *stack, ogmct_flips flips, ogmct_error *error);

#endif
