/* A caller's array, read as a file would be. */
#ifndef OGMCT_IO_ARRAYS_MEMORY_ARRAY_H
#define OGMCT_IO_ARRAYS_MEMORY_ARRAY_H

#include "io/arrays/dataset.h"

/* In C order and the machine's byte order. Borrows the values. */
ogmct_dataset *ogmct_memory_array_open(const char *name, const void *values, ogmct_sample sample,
                                       const size_t shape[3], ogmct_error *error);

#endif
