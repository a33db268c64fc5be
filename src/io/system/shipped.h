/* The phantoms and example configs that are installed with ogmct, wherever that has been moved. */
#ifndef OGMCT_IO_SYSTEM_SHIPPED_H
#define OGMCT_IO_SYSTEM_SHIPPED_H

#include <limits.h>
#include <stdbool.h>

typedef struct {
    char text[PATH_MAX];
} ogmct_path;

/* Finds a relative path from the folder of ogmct's own code, or from a few folders above it. */
bool ogmct_find_nearby(const char *path, ogmct_path *found);

/* Finds `name`, with or without its ending, in that folder of share/ogmct. A name has no slash. */
bool ogmct_find_shipped(const char *folder, const char *name, const char *ending,
                        ogmct_path *found);

#endif
