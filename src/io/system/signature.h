/* Tells a file's format from its first bytes. */
#ifndef OGMCT_IO_SYSTEM_SIGNATURE_H
#define OGMCT_IO_SYSTEM_SIGNATURE_H

#include "base/error.h"

#include <stddef.h>

typedef enum {
    OGMCT_UNKNOWN_FILE,
    OGMCT_TIFF_FILE,
    OGMCT_NPY_FILE,
    OGMCT_PNG_FILE,
    OGMCT_FITS_FILE,
    OGMCT_HDF5_FILE,
    OGMCT_OLE_FILE,
    OGMCT_MRC_FILE
} ogmct_file_format;

/* Also gives the file's size in bytes. */
bool ogmct_recognise(const char *path, ogmct_file_format *format, size_t *size, ogmct_error *error);

/* A file that cannot be read is unknown too. */
ogmct_file_format ogmct_format_of(const char *path);

#endif
