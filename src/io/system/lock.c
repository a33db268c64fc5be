#include "io/system/lock.h"

#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* The kernel's own ENOTSUPP, which has no name outside it. Cray's file systems let it out. */
enum { NOT_SUPPORTED = 524 };

/* Its holder may have removed the file between our opening and our locking it. */
static bool is_current(int file, const char *path)
{
    struct stat held, named;
    return fstat(file, &held) == 0 && stat(path, &named) == 0 && held.st_ino == named.st_ino;
}

/* Returns 0, or the cause. */
static int take(const char *path, int *file)
{
    for (int attempt = 0; attempt < 100; attempt++) {
        *file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (*file < 0)
            return errno;
        int cause = flock(*file, LOCK_EX | LOCK_NB) == 0 ? 0 : errno;
        if (cause == 0 && is_current(*file, path))
            return 0;
        close(*file);
        if (cause != 0)
            return cause;
    }
    return EWOULDBLOCK;
}

bool ogmct_lock_directory(ogmct_lock *lock, const char *directory, ogmct_error *error)
{
    char *path = ogmct_format(error, "%s/.ogmct-lock", directory);
    if (!path)
        return false;
    int cause = take(path, &lock->file);
    if (cause == 0) {
        lock->path = path;
        return true;
    }
    bool has_no_locks =
        cause == ENOSYS || cause == ENOLCK || cause == EOPNOTSUPP || cause == NOT_SUPPORTED;
    if (has_no_locks)
        unlink(path);
    free(path);
    if (cause == EWOULDBLOCK)
        return ogmct_reject(
            error, "%s: another run is writing into this directory; wait for it, or choose another",
            directory);
    return has_no_locks ||
           ogmct_fail(error, "%s: cannot lock this directory: %s", directory, strerror(cause));
}

void ogmct_lock_release(ogmct_lock *lock)
{
    if (!lock->path)
        return;
    unlink(lock->path);
    close(lock->file);
    free(lock->path);
    lock->path = NULL;
}
