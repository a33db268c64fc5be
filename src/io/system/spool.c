#include "io/system/spool.h"

#include <fcntl.h>
#include <limits.h>
#include <linux/magic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/vfs.h>
#include <unistd.h>

/* A file system in memory would go behind the back of the memory plan. */
#define MOST_IN_MEMORY 16e6

static bool has_room(const char *folder, double bytes)
{
    struct statfs disk;
    struct rlimit largest;
    return statfs(folder, &disk) == 0 && 2 * bytes < (double)disk.f_bavail * (double)disk.f_bsize &&
           (disk.f_type != TMPFS_MAGIC || bytes < MOST_IN_MEMORY) &&
           getrlimit(RLIMIT_FSIZE, &largest) == 0 && bytes < (double)largest.rlim_cur;
}

int ogmct_spool_open(double bytes)
{
    const char *given = getenv("TMPDIR"), *folder = given && *given ? given : "/var/tmp";
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/ogmct-XXXXXX", folder);
    int spool = has_room(folder, bytes) ? mkstemp(path) : -1;
    if (spool >= 0) {
        unlink(path);
        fcntl(spool, F_SETFD, FD_CLOEXEC);
    }
    return spool;
}

bool ogmct_spool_write(int spool, size_t offset, const void *bytes, size_t size)
{
    return pwrite(spool, bytes, size, (off_t)offset) == (ssize_t)size;
}

bool ogmct_spool_read(int spool, size_t offset, void *bytes, size_t size)
{
    return pread(spool, bytes, size, (off_t)offset) == (ssize_t)size;
}
