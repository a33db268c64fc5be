/* FITS files, through CFITSIO. */
#ifndef OGMCT_IO_FORMATS_FITS_H
#define OGMCT_IO_FORMATS_FITS_H

#include "io/arrays/dataset.h"

/* The first image, which may be a cube or be compressed in tiles. Its rows come as they are stored.
 * BSCALE and BZERO are applied, and BLANK becomes NaN. */
ogmct_dataset *ogmct_fits_open(const char *path, ogmct_error *error);

#endif
