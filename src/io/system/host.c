#include "io/system/host.h"

#include "io/system/cgroup.h"
#include "io/system/kernel_file.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

double ogmct_available_memory(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = fmin(bytes, 1024 * ogmct_kernel_number("/proc", "meminfo", "MemAvailable:", 0));
    bytes = fmin(bytes, ogmct_cgroup_memory(""));
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur);
    return bytes;
}

double ogmct_available_disk(const char *directory)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s%s/", *directory == '/' ? "" : "./", directory);
    struct statvfs disk;
    for (char *slash; (slash = strrchr(path, '/')); *slash = '\0') {
        slash[1] = '\0';
        if (statvfs(path, &disk) == 0)
            return (double)disk.f_bavail * (double)disk.f_frsize;
    }
    return INFINITY;
}
