/* Grey TIFF images and stacks, turned upright and with ImageJ's calibration applied. Whatever else
 * bears on the image is in the dataset's caveat. */
#ifndef OGMCT_IO_FORMATS_TIFF_READER_H
#define OGMCT_IO_FORMATS_TIFF_READER_H

#include "io/arrays/dataset.h"

ogmct_dataset *ogmct_tiff_open(const char *path, ogmct_error *error);

#endif
