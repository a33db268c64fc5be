/* Grey TIFF images and stacks, as their stored values. */
#ifndef OGMCT_IO_FORMATS_TIFF_READER_H
#define OGMCT_IO_FORMATS_TIFF_READER_H

#include "io/arrays/dataset.h"

ogmct_dataset *ogmct_tiff_open(const char *path, ogmct_error *error);

#endif
