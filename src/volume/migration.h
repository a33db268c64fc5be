/* All that today's checkpoints need to know of formats 1 and 2. Their finished slabs have today's
 * layout, but never a window. Their fingerprints are of prepared rows, and cannot be checked. */
#ifndef OGMCT_VOLUME_MIGRATION_H
#define OGMCT_VOLUME_MIGRATION_H

#include "base/error.h"

#include <stddef.h>
#include <stdint.h>

static inline bool ogmct_is_old_format(uint32_t version)
{
    return version < 3;
}

/* A new string, or NULL: an old plan's settings, as today's would describe them. */
char *ogmct_migrate_settings(uint32_t version, const char *description, ogmct_error *error);

/* Where the image starts in the content of an old state, in bytes. */
size_t ogmct_old_image_position(uint32_t version, bool is_fast, bool crosses_slices);

#endif
