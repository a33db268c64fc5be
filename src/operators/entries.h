/* The entries of A, one at a time and in double, straight from their definition in bundle.h. */
#ifndef OGMCT_OPERATORS_ENTRIES_H
#define OGMCT_OPERATORS_ENTRIES_H

#include "base/error.h"
#include "geometry/geometry.h"

typedef void ogmct_entry_visitor(void *context, size_t ray, size_t pixel, double length);

/* Visits each positive entry once. Rays and pixels are array indices. */
bool ogmct_visit_entries(const ogmct_geometry *geometry, ogmct_entry_visitor *visit, void *context,
                         ogmct_error *error);

#endif
