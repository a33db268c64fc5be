/* OLE compound files, through libgsf: a tree of streams, whose names are in any letter case. */
#ifndef OGMCT_IO_SCANNERS_OLE_H
#define OGMCT_IO_SCANNERS_OLE_H

#include "base/error.h"

#include <stddef.h>

/* The file, a folder in it, or a stream. */
typedef struct ogmct_ole ogmct_ole;

ogmct_ole *ogmct_ole_open(const char *path, ogmct_error *error);

/* `name` is like "/ImageInfo/Angles". NULL if it is missing or damaged. */
ogmct_ole *ogmct_ole_child(ogmct_ole *file, const char *name);
void ogmct_ole_close(ogmct_ole *entry);

/* In bytes; 0 for NULL. */
size_t ogmct_ole_size(ogmct_ole *stream);

/* Whether there are so many bytes to read. `stream` may be NULL. */
bool ogmct_ole_read(ogmct_ole *stream, size_t offset, size_t size, void *bytes);

#endif
