/* Opening input files, with errors that name the file and the real cause. */
#ifndef OGMCT_IO_SYSTEM_FILE_H
#define OGMCT_IO_SYSTEM_FILE_H

#include "base/error.h"

#include <stddef.h>

/* Opens a regular file and gives its size in bytes. Returns the descriptor, or -1. */
int ogmct_open_file(const char *path, size_t *size, ogmct_error *error);

/* Reads exactly `size` bytes. */
bool ogmct_read_at(int file, const char *path, size_t offset, size_t size, void *bytes,
                   ogmct_error *error);

/* Whether both paths exist and name one file. */
bool ogmct_is_same_file(const char *a, const char *b);

/* The part of a path after its last slash. */
const char *ogmct_base_name(const char *path);

/* `ending` is like ".mrc". Case does not matter. */
bool ogmct_has_ending(const char *path, const char *ending);

#endif
