/* Reads a table of shapes; docs/phantoms.md gives the format. */
#ifndef OGMCT_PHANTOM_SHAPE_TABLE_H
#define OGMCT_PHANTOM_SHAPE_TABLE_H

#include "phantom/shapes.h"

enum { OGMCT_MOST_SHAPES = 100000 };

/* The caller frees the items, on failure too. */
bool ogmct_shape_table_read(const char *path, ogmct_shapes *shapes, ogmct_error *error);

#endif
