/* The entries of A for views in any position, straight from their definition in patch.h. */
#ifndef OGMCT_OPERATORS_OBLIQUE_ENTRIES_H
#define OGMCT_OPERATORS_OBLIQUE_ENTRIES_H

#include "operators/entries.h"

bool ogmct_visit_oblique_entries(const ogmct_geometry *geometry, ogmct_entry_visitor *visit,
                                 void *context, ogmct_error *error);

#endif
