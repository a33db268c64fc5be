/* A lower triangle of numbers as text: row i has i of them. It holds step coefficients. */
#ifndef OGMCT_IO_TEXT_TRIANGLE_FILE_H
#define OGMCT_IO_TEXT_TRIANGLE_FILE_H

#include "base/error.h"

#include <stdio.h>

enum { OGMCT_MOST_TRIANGLE_ROWS = 2000 };

/* Skips titles and headings. Also takes a square with zeros above its diagonal. Returns the rows
 * one after the other, for the caller to free; or NULL. */
double *ogmct_triangle_read(const char *path, size_t *rows, ogmct_error *error);

void ogmct_triangle_write(FILE *stream, const double *values, size_t rows);

#endif
