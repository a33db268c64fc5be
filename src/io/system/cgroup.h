/* The limits of Linux's control groups, of version 1 or 2, which containers and queues set. A limit
 * may stand on the process's group or on any above it. `root` is what precedes /proc and /sys: ""
 * for this machine's. */
#ifndef OGMCT_IO_SYSTEM_CGROUP_H
#define OGMCT_IO_SYSTEM_CGROUP_H

#include <stdint.h>

/* The bytes left under the tightest limit, hard or high; infinite if there is none. File cache
 * that the system can take back does not count as used. */
double ogmct_cgroup_memory(const char *root);

typedef struct {
    double cores;   /* infinite if there is no quota */
    uint64_t group; /* the same for processes that share the quota */
} ogmct_quota;

ogmct_quota ogmct_cgroup_quota(const char *root);

#endif
