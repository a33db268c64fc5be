/* Arrays as grey PNGs. */
#ifndef OGMCT_REPORT_PICTURE_H
#define OGMCT_REPORT_PICTURE_H

#include "base/error.h"

#include <stdio.h>

typedef struct {
    float *values; /* [rows][columns] */
    size_t rows, columns;
    double width, height; /* as lengths */
} ogmct_picture;

/* A copy in which neither side has more than `longest` pixels, by averaging. The caller frees its
 * values, on failure too. */
bool ogmct_shrink(const ogmct_picture *picture, size_t longest, ogmct_picture *small,
                  ogmct_error *error);

/* The values that are black and white. */
typedef struct {
    double low, high;
} ogmct_greys;

/* Leaves out the extreme 0.5% at each end, unless that leaves nothing. */
ogmct_greys ogmct_fit_greys(const ogmct_picture *picture);

typedef struct {
    const ogmct_picture *picture;
    ogmct_greys greys;
} ogmct_shaded;

/* Both are ogmct_writers for an ogmct_shaded: the file, and the same as a data URL. */
bool ogmct_write_png(FILE *stream, const void *shaded, ogmct_error *error);
bool ogmct_write_png_url(FILE *stream, const void *shaded, ogmct_error *error);

/* The images of one solve. */
typedef struct {
    const char *label;
    const ogmct_picture *cuts; /* the middle slice; in a volume, then the middle row and column */
    const ogmct_picture *residual;
} ogmct_exhibit;

#endif
