/* Float32 TIFFs that ImageJ opens with the right pixel size. */
#ifndef OGMCT_IO_TIFF_WRITER_H
#define OGMCT_IO_TIFF_WRITER_H

#include "base/error.h"

#include <stdio.h>

typedef struct {
    const float *values;
    size_t pages, rows, columns;
    size_t page_stride, row_stride; /* in floats */
    double pixel, spacing;          /* within a page and between pages; a pixel of 0 is left out */
    const char *unit;
} ogmct_tiff_image;

/* An ogmct_writer for an ogmct_tiff_image. */
bool ogmct_tiff_write(FILE *stream, const void *image, ogmct_error *error);

#endif
