/* What the machine can give this process. */
#ifndef OGMCT_IO_SYSTEM_HOST_H
#define OGMCT_IO_SYSTEM_HOST_H

/* In bytes: the least of the free memory, what the control groups have left, and the process's own
 * limit. What the process already holds is not part of the first two. */
double ogmct_available_memory(void);

/* In bytes, where a directory is or would be made; infinite if that cannot be told. */
double ogmct_available_disk(const char *directory);

#endif
