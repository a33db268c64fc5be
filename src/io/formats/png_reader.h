/* PNG images, as their stored grey values. Colours become luminance. */
#ifndef OGMCT_IO_FORMATS_PNG_READER_H
#define OGMCT_IO_FORMATS_PNG_READER_H

#include "io/arrays/dataset.h"

ogmct_dataset *ogmct_png_open(const char *path, ogmct_error *error);

#endif
