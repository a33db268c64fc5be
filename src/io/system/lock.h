/* Keeps a directory to one writer. The system lets go of a lock whose process has died. */
#ifndef OGMCT_IO_SYSTEM_LOCK_H
#define OGMCT_IO_SYSTEM_LOCK_H

#include "base/error.h"

typedef struct {
    char *path; /* NULL unless it is held */
    int file;
} ogmct_lock;

/* Rejects a directory that another holds. On a file system with no locks it succeeds, and holds
 * none. */
bool ogmct_lock_directory(ogmct_lock *lock, const char *directory, ogmct_error *error);
void ogmct_lock_release(ogmct_lock *lock);

#endif
