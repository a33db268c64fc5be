/* A nameless scratch file, for values that are dear to read again. */
#ifndef OGMCT_IO_SYSTEM_SPOOL_H
#define OGMCT_IO_SYSTEM_SPOOL_H

#include <stdbool.h>
#include <stddef.h>

/* A descriptor to close, in TMPDIR or else /var/tmp. It is negative if so many bytes would take
 * over half of the room there, or much memory. */
int ogmct_spool_open(double bytes);

/* Both are false unless all the bytes were moved. */
bool ogmct_spool_write(int spool, size_t offset, const void *bytes, size_t size);
bool ogmct_spool_read(int spool, size_t offset, void *bytes, size_t size);

#endif
