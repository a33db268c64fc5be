/* The container of a checkpoint's files: "ogmct-ckpt", two zeros, the format's version as a uint32,
 * the content, and a CRC-32 of all that, in the machine's byte order. */
#ifndef OGMCT_IO_FORMATS_ARCHIVE_H
#define OGMCT_IO_FORMATS_ARCHIVE_H

#include "base/error.h"

#include <stdint.h>
#include <stdio.h>

enum { OGMCT_ARCHIVE_VERSION = 3 }; /* all earlier ones can be read */

/* One function can describe a layout for both directions, since `transfer` goes either way. */
typedef struct {
    FILE *stream;
    char *path; /* NULL while writing */
    uint32_t checksum, version;
    size_t size, position; /* of the content, while reading */
} ogmct_archive;

typedef bool ogmct_archivist(ogmct_archive *archive, void *context, ogmct_error *error);

bool ogmct_archive_write(const char *path, ogmct_archivist *fill, void *context,
                         ogmct_error *error);

/* Checks the whole file first. On failure too, `archive` is to be closed. */
bool ogmct_archive_open(ogmct_archive *archive, const char *path, ogmct_error *error);
void ogmct_archive_close(ogmct_archive *archive);

bool ogmct_archive_transfer(ogmct_archive *archive, void *at, size_t bytes, ogmct_error *error);
bool ogmct_archive_seek(ogmct_archive *archive, size_t position, ogmct_error *error);

/* Carries a CRC-32, which starts at 0, over more bytes. */
uint32_t ogmct_checksum(uint32_t checksum, const void *at, size_t bytes);

#endif
