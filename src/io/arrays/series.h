/* Many files as one stack. */
#ifndef OGMCT_IO_ARRAYS_SERIES_H
#define OGMCT_IO_ARRAYS_SERIES_H

#include "io/arrays/dataset.h"

typedef ogmct_dataset *ogmct_member_opener(const char *path, const void *context,
                                           ogmct_error *error);

/* `path` is a folder or a pattern. If the first file has one frame, all must, and each is opened
 * only when it is read; its caveat then joins the series'. Borrows the context. */
ogmct_dataset *ogmct_series_open(const char *path, ogmct_member_opener *open, const void *context,
                                 ogmct_error *error);

#endif
