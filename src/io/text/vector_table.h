/* A table with twelve numbers for each view. */
#ifndef OGMCT_IO_TEXT_VECTOR_TABLE_H
#define OGMCT_IO_TEXT_VECTOR_TABLE_H

#include "base/error.h"

enum { OGMCT_VIEW_NUMBERS = 12 };

/* Returns them, all finite, for the caller to free; or NULL. It may start with a line of headings.
 */
double *ogmct_vector_table_read(const char *path, size_t *views, ogmct_error *error);

#endif
