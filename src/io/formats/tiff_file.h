/* A libtiff handle that keeps its messages instead of printing them. */
#ifndef OGMCT_IO_FORMATS_TIFF_FILE_H
#define OGMCT_IO_FORMATS_TIFF_FILE_H

#include <stdbool.h>
#include <tiffio.h>

typedef struct {
    TIFF *tiff;
    bool has_failed;
    char cause[256]; /* libtiff's first error */
} ogmct_tiff_file;

/* `file` must not move while it is open. The descriptor stays the caller's. */
bool ogmct_tiff_file_open(ogmct_tiff_file *file, int descriptor, const char *mode);
void ogmct_tiff_file_close(ogmct_tiff_file *file);

#endif
