/* Numbers from a file's header, such as its angles, read as an array would be. */
#ifndef OGMCT_IO_ARRAYS_LIST_H
#define OGMCT_IO_ARRAYS_LIST_H

#include "io/arrays/dataset.h"

/* Takes over the values, on failure too. They may be NULL, after an error. */
ogmct_dataset *ogmct_list_open(const char *name, double *values, size_t count, const char *unit,
                               ogmct_error *error);

#endif
