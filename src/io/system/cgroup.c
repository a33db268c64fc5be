#include "io/system/cgroup.h"

#include "io/system/kernel_file.h"

#include <limits.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

/* A visit to the folder of each group that holds this process, in one hierarchy. */
typedef struct {
    const char *root;
    const char *controller; /* of version 1; "" stands for version 2 */
    void (*visit)(const char *folder, void *least);
    void *least;
    char group[PATH_MAX]; /* "" if the process is in none */
} walk;

/* In a list such as "cpu,cpuacct". */
static bool has_word(const char *list, const char *word)
{
    for (size_t length;; list += length + 1) {
        length = strcspn(list, ",");
        if (length == strlen(word) && strncmp(list, word, length) == 0)
            return true;
        if (!list[length])
            return false;
    }
}

/* A line is NUMBER:CONTROLLERS:GROUP. */
static void read_membership(char *line, void *context)
{
    walk *tour = context;
    strsep(&line, ":");
    const char *controllers = strsep(&line, ":");
    if (line && has_word(controllers, tour->controller))
        snprintf(tour->group, sizeof tour->group, "%s", line);
}

/* The mount shows the hierarchy from the group `top` down. */
static void climb(const walk *tour, const char *mount, const char *top)
{
    size_t hidden = strcmp(top, "/") == 0 ? 0 : strlen(top);
    const char *below = tour->group + hidden;
    if (strncmp(tour->group, top, hidden) != 0 || (*below && *below != '/') ||
        strncmp(below, "/..", 3) == 0)
        return;
    char folder[3 * PATH_MAX];
    snprintf(folder, sizeof folder, "%s%s%s", tour->root, mount, below);
    char *own = folder + strlen(folder) - strlen(below);
    for (char *end = own + strlen(own); end; end = strrchr(own, '/')) {
        *end = '\0';
        tour->visit(folder, tour->least);
    }
}

/* The kernel writes a space or a backslash in a mount's paths as three octal digits. */
static char *unescape(char *path)
{
    char *to = path;
    for (const char *from = path; *from; to++) {
        bool is_escaped = *from == '\\' && strspn(from + 1, "01234567") >= 3;
        *to =
            (char)(is_escaped ? (from[1] - '0') * 64 + (from[2] - '0') * 8 + from[3] - '0' : *from);
        from += is_escaped ? 4 : 1;
    }
    *to = '\0';
    return path;
}

/* Returns the field after so many others, and moves past it; NULL if there is none. */
static char *take_field(char **line, int skipped)
{
    for (; skipped > 0; skipped--)
        strsep(line, " ");
    return strsep(line, " ");
}

/* A line is ID PARENT DEVICE TOP MOUNT ... - TYPE SOURCE OPTIONS. */
static void read_mount(char *line, void *context)
{
    const walk *tour = context;
    char *rest = strstr(line, " - "), *top = take_field(&line, 3), *mount = take_field(&line, 0);
    const char *type = take_field(&rest, 2), *options = take_field(&rest, 1);
    if (mount && options &&
        (*tour->controller ? strcmp(type, "cgroup") == 0 && has_word(options, tour->controller)
                           : strcmp(type, "cgroup2") == 0))
        climb(tour, unescape(mount), unescape(top));
}

/* Sandboxes may have the usual folder, and not list it as a mount. */
static void visit_groups(walk tour)
{
    ogmct_kernel_lines(tour.root, "proc/self/cgroup", read_membership, &tour);
    if (!*tour.group)
        return;
    char usual[64];
    snprintf(usual, sizeof usual, "/sys/fs/cgroup/%s", tour.controller);
    climb(&tour, usual, "/");
    ogmct_kernel_lines(tour.root, "proc/self/mountinfo", read_mount, &tour);
}

static double statistic(const char *folder, const char *key)
{
    return fmax(ogmct_kernel_number(folder, "memory.stat", key, 0), 0);
}

/* fmin and fmax pass over the NaN of a file that is absent, or says "max". */
static void lower_room(double *room, double limit, double used)
{
    if (!isnan(limit))
        *room = fmin(*room, fmax(limit - fmax(used, 0), 0));
}

/* Not "file" or "cache", which include shared memory and tmpfs. */
static void measure_room_2(const char *folder, void *room)
{
    double cache = statistic(folder, "active_file ") + statistic(folder, "inactive_file ") +
                   statistic(folder, "slab_reclaimable ");
    lower_room(room,
               fmin(ogmct_kernel_number(folder, "memory.max", "", 0),
                    ogmct_kernel_number(folder, "memory.high", "", 0)),
               ogmct_kernel_number(folder, "memory.current", "", 0) - cache);
}

/* The hierarchical limit takes in the groups above, which a container cannot see. */
static void measure_room_1(const char *folder, void *room)
{
    double cache =
        statistic(folder, "total_active_file ") + statistic(folder, "total_inactive_file ");
    lower_room(room,
               fmin(ogmct_kernel_number(folder, "memory.limit_in_bytes", "", 0),
                    ogmct_kernel_number(folder, "memory.stat", "hierarchical_memory_limit ", 0)),
               ogmct_kernel_number(folder, "memory.usage_in_bytes", "", 0) - cache);
}

double ogmct_cgroup_memory(const char *root)
{
    double room = INFINITY;
    visit_groups((walk){root, "", measure_room_2, &room});
    visit_groups((walk){root, "memory", measure_room_1, &room});
    return room;
}

/* Of equal quotas the outer one counts, since more processes share it. */
static void lower_quota(ogmct_quota *quota, const char *folder, double cores)
{
    struct stat status;
    if (cores > 0 && cores <= quota->cores && stat(folder, &status) == 0)
        *quota = (ogmct_quota){cores, status.st_ino};
}

static void measure_quota_2(const char *folder, void *quota)
{
    lower_quota(quota, folder,
                ogmct_kernel_number(folder, "cpu.max", "", 0) /
                    ogmct_kernel_number(folder, "cpu.max", "", 1));
}

static void measure_quota_1(const char *folder, void *quota)
{
    lower_quota(quota, folder,
                ogmct_kernel_number(folder, "cpu.cfs_quota_us", "", 0) /
                    ogmct_kernel_number(folder, "cpu.cfs_period_us", "", 0));
}

ogmct_quota ogmct_cgroup_quota(const char *root)
{
    ogmct_quota quota = {INFINITY};
    visit_groups((walk){root, "", measure_quota_2, &quota});
    visit_groups((walk){root, "cpu", measure_quota_1, &quota});
    return quota;
}
