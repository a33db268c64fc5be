/* The entries of A for views in any position, straight from their definition in patch.h. */
#ifndef OGMCT_PROJECTOR_OBLIQUE_ENTRIES_H
#define OGMCT_PROJECTOR_OBLIQUE_ENTRIES_H

#include "projector/entries.h"

bool ogmct_visit_oblique_entries(const ogmct_geometry *geometry, ogmct_entry_visitor *visit,
                                 void *context, ogmct_error *error);

#endif
