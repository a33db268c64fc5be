/* Grey TIFF images and stacks, as their stored values. */
#ifndef OGMCT_IO_TIFF_READER_H
#define OGMCT_IO_TIFF_READER_H

#include "io/dataset.h"

ogmct_dataset *ogmct_tiff_open(const char *path, ogmct_error *error);

#endif
