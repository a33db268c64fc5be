/* A stack whose frames have their rows and columns exchanged.
 *
 * One of its rows takes a value from every stored row, so each slab would read the whole stack.
 * Instead, a frame that is asked for again and again is kept in a scratch file, if there is room.
 */
#ifndef OGMCT_IO_ARRAYS_TRANSPOSED_H
#define OGMCT_IO_ARRAYS_TRANSPOSED_H

#include "io/arrays/dataset.h"

/* Takes the stack over, on failure too. NULL stays NULL. Only the new rows from `first` up to `end`
 * are worth keeping; the others can still be read. */
ogmct_dataset *ogmct_transposed(ogmct_dataset *stack, size_t first, size_t end, ogmct_error *error);

#endif
