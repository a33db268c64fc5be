/* NumPy's .npy files, versions 1 to 3, of any real type, byte order and memory order. */
#ifndef OGMCT_IO_FORMATS_NPY_H
#define OGMCT_IO_FORMATS_NPY_H

#include "io/arrays/dataset.h"

ogmct_dataset *ogmct_npy_open(const char *path, ogmct_error *error);

#endif
