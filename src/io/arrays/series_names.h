/* What the names of a series' files say of their order, and of whether they are one series. */
#ifndef OGMCT_IO_ARRAYS_SERIES_NAMES_H
#define OGMCT_IO_ARRAYS_SERIES_NAMES_H

#include "io/arrays/file_list.h"

/* For a list in natural order. Sorts it by value where its names hold signs or decimals, and sets
 * its gap and its caveat. */
bool ogmct_order_series(ogmct_file_list *list, ogmct_error *error);

/* A file whose name differs from the first's in more than its numbers, or NULL. */
const char *ogmct_find_stranger(const ogmct_file_list *list);

#endif
