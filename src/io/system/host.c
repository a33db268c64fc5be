#include "io/system/host.h"

#include "base/numeric.h"

#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* Copies what follows `key` on the first line that has it; "" if none does. */
static void find_entry(const char *path, const char *key, char *entry, size_t size)
{
    *entry = '\0';
    FILE *stream = fopen(path, "re");
    if (!stream)
        return;
    char line[PATH_MAX];
    const char *found = NULL;
    while (!found && fgets(line, sizeof line, stream))
        found = strstr(line, key);
    if (found)
        snprintf(entry, size, "%.*s", (int)strcspn(found + strlen(key), "\n"), found + strlen(key));
    fclose(stream);
}

static double number_in(const char *path, const char *key)
{
    char entry[64], *end;
    find_entry(path, key, entry, sizeof entry);
    double number = strtod(entry, &end);
    return end > entry ? number : INFINITY;
}

/* A limit may stand on the process's group or on any above it. */
static double group_limit(const char *key, const char *root, const char *file)
{
    char group[PATH_MAX / 2], path[PATH_MAX];
    find_entry("/proc/self/cgroup", key, group, sizeof group);
    double limit = INFINITY;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        *end = '\0';
        snprintf(path, sizeof path, "%s%s/%s", root, group, file);
        limit = ogmct_min(limit, number_in(path, ""));
    }
    return limit;
}

double ogmct_available_memory(void)
{
    double bytes = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
    bytes = ogmct_min(bytes, 1024 * number_in("/proc/meminfo", "MemAvailable:"));
    bytes = ogmct_min(bytes, group_limit("0::", "/sys/fs/cgroup", "memory.max"));
    bytes =
        ogmct_min(bytes, group_limit(":memory:", "/sys/fs/cgroup/memory", "memory.limit_in_bytes"));
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = ogmct_min(bytes, (double)limit.rlim_cur);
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
